package org.ringlet.node.control;

import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import org.ringlet.node.text.BadInputException;

/**
 * One question to a node. The encoding is private to a release; programs use {@code --json}.
 *
 * @param target a name or an address, or a group
 * @param timeoutMs for each probe; 0 waits for the node's own verdict
 */
public record Request(
    Verb verb, boolean json, String target, int count, long intervalMs, long timeoutMs) {
  private static final int VERSION = 1;
  private static final int MAX_COUNT = 100_000;
  private static final int MAX_TARGET_CHARS = 200;

  public enum Verb {
    STATUS,
    NEIGHBOURS,
    PING,
    TRACE,
    GROUP,
    COPY,
    APPLY,
    LOGS,
    RESTART
  }

  public Request {
    if (count < 1 || count > MAX_COUNT) {
      throw new BadInputException("the count must be from 1 to " + MAX_COUNT + ", not " + count);
    }
    if (target.length() > MAX_TARGET_CHARS) {
      throw new BadInputException("that is too long for a node's name or address");
    }
  }

  public static Request of(Verb verb, boolean json) {
    return new Request(verb, json, "", 1, 0, 0);
  }

  void write(DataOutput out) throws IOException {
    out.writeByte(VERSION);
    out.writeByte(verb.ordinal());
    out.writeBoolean(json);
    out.writeUTF(target);
    out.writeInt(count);
    out.writeLong(intervalMs);
    out.writeLong(timeoutMs);
  }

  static Request read(DataInput in) throws IOException {
    int version = in.readUnsignedByte();
    int verb = in.readUnsignedByte();
    if (version != VERSION || verb >= Verb.values().length) {
      throw new BadInputException("the running node is of another release; restart it");
    }
    return new Request(
        Verb.values()[verb],
        in.readBoolean(),
        in.readUTF(),
        in.readInt(),
        in.readLong(),
        in.readLong());
  }
}
