"""The server, the access token and every HTTP route."""
