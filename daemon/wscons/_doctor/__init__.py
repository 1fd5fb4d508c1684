"""What `wscons doctor` looks at. Nothing here opens a device or changes anything."""
