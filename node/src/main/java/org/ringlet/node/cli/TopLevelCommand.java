package org.ringlet.node.cli;

/**
 * Marks a picocli command that stands directly under {@code ringlet}. A module lists its own in
 * {@code META-INF/services/org.ringlet.node.cli.TopLevelCommand}; each needs a public constructor
 * without arguments.
 */
public interface TopLevelCommand {}
