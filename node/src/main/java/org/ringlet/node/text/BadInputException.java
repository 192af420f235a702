package org.ringlet.node.text;

/** A mistake in a user's file or argument. Commands print the message alone and exit with 2. */
public final class BadInputException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  public BadInputException(String cause) {
    super(cause);
  }

  /** Lines count from 1; 0 blames the whole file. */
  public BadInputException(String file, int line, String cause) {
    super(located(file, line, cause));
  }

  /** The form that errors and warnings share. */
  public static String located(String file, int line, String text) {
    return file + (line > 0 ? ", line " + line : "") + ": " + text;
  }
}
