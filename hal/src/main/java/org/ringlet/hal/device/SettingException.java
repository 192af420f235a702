package org.ringlet.hal.device;

import org.ringlet.hal.PublicApi;

/** A setting that cannot be used. Its key lets the caller name the file's line. */
@PublicApi
public final class SettingException extends IllegalArgumentException {
  private static final long serialVersionUID = 1;

  private final String key;

  /** The problem continues a sentence that starts with the key, as in "must be 0 to 27". */
  public SettingException(String key, String problem) {
    super(key + " " + problem);
    this.key = key;
  }

  public String key() {
    return key;
  }
}
