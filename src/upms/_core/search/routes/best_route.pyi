# For other extensions only: its functions are declared in the .pxd.
