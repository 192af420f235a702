package org.ringlet.node.core.store;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.zip.CRC32;
import org.ringlet.hal.Storage;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Counters;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * A file of checksummed records that grows by appending and shrinks by being replaced whole. The
 * first record is the format's version. Reading skips damage and keeps every whole record.
 */
public final class Journal {
  private static final int MARK = 0xa7;
  private static final int HEAD_BYTES = 4;
  private static final int CRC_BYTES = 4;
  private static final int VERSION = 0;
  private static final int CONTENT = 1;
  private static final int MAX_RECORD_BYTES = 16 * 1024;

  private final Storage storage;
  private final String name;
  private final int version;
  private final Counters counters;
  private int fileBytes;

  /** The file is of an earlier version, or holds much that is dead but cannot be told from it. */
  private boolean stale;

  /** A write has failed, so the file lacks something that its owner has. */
  private boolean failed;

  public Journal(Storage storage, String name, int version, Counters counters) {
    this.storage = storage;
    this.name = name;
    this.version = version;
    this.counters = counters;
  }

  /**
   * Every whole record, oldest first. Those of an earlier version come as they are.
   *
   * @throws IOException also if a later release wrote the file, which is then left alone
   */
  public List<byte[]> read() throws IOException {
    byte[] file = storage.read(name);
    fileBytes = file.length;
    List<byte[]> records = new ArrayList<>();
    boolean inDamage = false;
    for (int at = 0; at < file.length; ) {
      int length = wholeRecordAt(file, at);
      if (length < 0) {
        if (!inDamage) {
          counters.add(Counter.STORAGE_DAMAGE);
        }
        at++;
      } else {
        byte[] record = Arrays.copyOfRange(file, at + HEAD_BYTES, at + HEAD_BYTES + length);
        if (file[at + 1] == CONTENT) {
          records.add(record);
        } else if (length != 1 || record[0] < 1 || record[0] > version) {
          throw new IOException("the stored " + name + " is from a later release of Ringlet");
        } else {
          stale = record[0] < version;
        }
        at += HEAD_BYTES + length + CRC_BYTES;
      }
      inDamage = length < 0;
    }
    return records;
  }

  /** The version of the format of a journal's bytes; 0 for any other file. */
  public static int versionOf(byte[] file) {
    return wholeRecordAt(file, 0) == 1 && file[1] == VERSION ? file[HEAD_BYTES] : 0;
  }

  private static int wholeRecordAt(byte[] file, int at) {
    if (file.length - at < HEAD_BYTES + CRC_BYTES || (file[at] & 0xff) != MARK) {
      return -1;
    }
    int length = new WireReader(file, at + 2, file.length).u16();
    int end = at + HEAD_BYTES + length;
    return length <= MAX_RECORD_BYTES
            && end + CRC_BYTES <= file.length
            && new WireReader(file, end, file.length).i32() == crc(file, at, end)
        ? length
        : -1;
  }

  /** Adds records in one write. */
  public void append(List<byte[]> records) throws IOException {
    byte[] bytes = frame(records, fileBytes == 0);
    boolean failedBefore = failed;
    failed = true;
    storage.append(name, bytes);
    failed = failedBefore;
    fileBytes += bytes.length;
  }

  public void replace(List<byte[]> records) throws IOException {
    byte[] bytes = frame(records, true);
    failed = true;
    storage.replace(name, bytes);
    failed = false;
    stale = false;
    fileBytes = bytes.length;
  }

  /** Whether the next write must replace the file, or so much of it is dead that it should. */
  public boolean needsReplacing(int liveBytes) {
    return stale || failed || fileBytes > 32 * 1024 + 2L * liveBytes;
  }

  public boolean hasFailed() {
    return failed;
  }

  public void markStale() {
    stale = true;
  }

  private byte[] frame(List<byte[]> records, boolean startsFile) {
    WireWriter out = new WireWriter();
    if (startsFile) {
      frame(VERSION, new byte[] {(byte) version}, out);
    }
    records.forEach(record -> frame(CONTENT, record, out));
    return out.toBytes();
  }

  private static void frame(int type, byte[] record, WireWriter out) {
    if (record.length > MAX_RECORD_BYTES) {
      throw new IllegalArgumentException(
          "a record of " + record.length + " bytes could not be read back");
    }
    byte[] bytes = new WireWriter().u8(MARK).u8(type).u16(record.length).bytes(record).toBytes();
    out.bytes(bytes).i32(crc(bytes, 0, bytes.length));
  }

  private static int crc(byte[] bytes, int from, int end) {
    CRC32 crc = new CRC32();
    crc.update(bytes, from, end - from);
    return (int) crc.getValue();
  }
}
