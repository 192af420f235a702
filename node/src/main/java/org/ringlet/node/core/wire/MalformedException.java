package org.ringlet.node.core.wire;

/** Bytes that are not what they claim to be. They are dropped and counted, so it has no trace. */
public final class MalformedException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public MalformedException(String reason) {
    super(reason, null, false, false);
  }
}
