"""Drills: exercises in which a person gives every order, with hints, a debrief and classes."""
