package org.ringlet.gateway.mqtt;

/**
 * Something that is wrong with a part of a gateway, and becomes a finding.
 *
 * @param grave whether readings are held up by it
 */
public record Problem(String kind, boolean grave, String text) {
  private static final int MAX_TEXT_CHARS = 500;

  public Problem {
    Json.requireText(kind, 32, "kind");
    Json.require(text != null, "text");
    text = text.substring(0, Math.min(text.length(), MAX_TEXT_CHARS));
  }
}
