"""What every other part uses: errors, text, array types, cancelling, and what the job may use of the node."""
