package org.ringlet.hal.driver;

import java.io.IOException;

/** A failure of a known kind, which has a counter of its own. */
public final class RadioFault extends IOException {
  private static final long serialVersionUID = 1;

  private final String counter;

  public RadioFault(String counter, String message) {
    super(message);
    this.counter = counter;
  }

  String counter() {
    return counter;
  }
}
