"""The host's end of the link to `fsw-node`. docs/reference/node-protocol.md has the protocol."""
