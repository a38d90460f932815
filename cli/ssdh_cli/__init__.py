"""The `ssdh` command."""
