"""What a project is: times, costs, the network, its calendar and its progress."""
