package org.ringlet.gateway.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.MessageDigest;

/** A name and its secret, which {@link #toString} leaves out. */
public record Credentials(String user, String secret) {
  /** Takes as long wherever the first difference lies. */
  public boolean match(String otherUser, String otherSecret) {
    boolean sameUser = MessageDigest.isEqual(otherUser.getBytes(UTF_8), user.getBytes(UTF_8));
    boolean sameSecret = MessageDigest.isEqual(otherSecret.getBytes(UTF_8), secret.getBytes(UTF_8));
    return sameUser && sameSecret;
  }

  @Override
  public String toString() {
    return user;
  }
}
