"""The project as a web site, which needs neither Python nor a network: `make site`."""
