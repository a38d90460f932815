"""The service: MQTT, journal, outbreak lifecycle, metrics and web page."""
