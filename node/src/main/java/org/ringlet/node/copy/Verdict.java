package org.ringlet.node.copy;

import java.io.IOException;
import org.ringlet.node.text.Spelling;
import org.tinylog.Logger;

/**
 * How a copy ended.
 *
 * @param figure the rate available or the size limit, where the cause has one
 */
public record Verdict(Cause cause, long figure) {
  /** In the order of their numbers on the air. */
  public enum Cause {
    DONE,
    OTHER_VERSION,
    OFF,
    BAD_NAME,
    NO_FILE,
    TOO_LARGE,
    NO_ROOM,
    STORAGE,
    BUSY,
    RATE,
    CHECKSUM,
    NOT_ROOT,
    UNREACHABLE,
    STALLED,
    FORBIDDEN
  }

  public static Verdict of(Cause cause) {
    return new Verdict(cause, 0);
  }

  static Verdict of(IOException failure) {
    if (failure instanceof Refusal refusal) {
      return refusal.verdict();
    }
    Logger.warn("A copy failed: {}", Spelling.printable(failure.toString()));
    return of(Cause.STORAGE);
  }

  public String text() {
    return switch (cause) {
      case DONE -> "copied";
      case OTHER_VERSION -> "the node speaks another version of the copy protocol";
      case OFF -> "the node allows no copies; its node.toml needs a [copy] folder";
      case BAD_NAME ->
          "the name must be that of a plain file inside the node's copy folder, with no '..', leading '/' or symbolic link";
      case NO_FILE -> "the node has no such file or folder";
      case TOO_LARGE -> "the file is larger than the limit of " + figure + " bytes";
      case NO_ROOM -> "the receiving end has no room for the file";
      case STORAGE -> "the file could not be read or written; the log of that end says why";
      case BUSY -> "too many copies are under way, or another of this file";
      case RATE -> "the rate was refused; " + figure + " bit/s are available";
      case CHECKSUM -> "the checksum does not match; the file may have changed meanwhile";
      case NOT_ROOT -> "copies run at the root of the mesh, the gateway with the lowest address";
      case UNREACHABLE -> "the node is unreachable";
      case FORBIDDEN ->
          "the node allows this one no copies; see 'allow' in its [copy] table, and that both have an identity";
      case STALLED -> "the copy makes no progress; run it again to resume";
    };
  }
}
