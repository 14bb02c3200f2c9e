"""Plotly charts and the HTML reports. No Dash."""
