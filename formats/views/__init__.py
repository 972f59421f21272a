"""Every view of a result by name, shared by the API, the command and the library."""
