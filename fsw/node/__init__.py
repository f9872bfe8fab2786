"""The host's end of the link to `fsw-node`. docs/node.md has the protocol."""
