"""What `import malsbench` offers."""
