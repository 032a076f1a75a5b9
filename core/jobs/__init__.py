"""What producer and worker agree on."""
