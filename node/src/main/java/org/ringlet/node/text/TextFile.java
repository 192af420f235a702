package org.ringlet.node.text;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Objects;

/**
 * A user's file as text, however it was saved.
 *
 * @param name for messages
 * @param text without a byte-order mark, and with every line ended by a line feed alone
 * @param legacyEncoding the bytes were not Unicode, and Windows-1252 was assumed
 */
public record TextFile(String name, String text, boolean legacyEncoding) {
  private static final Charset WINDOWS_1252 = Charset.forName("windows-1252");
  private static final int SNIFFED_BYTES = 512;

  public TextFile {
    // Files joined with cat carry further marks at the start of lines. DOS ends a file with ^Z.
    text =
        text.replace("\r\r\n", "\n")
            .replace("\r\n", "\n")
            .replace('\r', '\n')
            .replace("\uFEFF", "");
    text = text.endsWith("\u001a") ? text.substring(0, text.length() - 1) : text;
  }

  public static TextFile of(String name, String text) {
    return new TextFile(name, text, false);
  }

  public static TextFile read(Path file, int maxBytes) {
    return decode(file.toString(), bytes(file, maxBytes));
  }

  /** Never reads past the limit, so an endless pipe is refused as well. */
  public static byte[] bytes(Path file, int maxBytes) {
    if (Files.isDirectory(file)) {
      throw new BadInputException(file.toString(), 0, "is a folder, not a file");
    }
    try (InputStream in = Files.newInputStream(file)) {
      byte[] bytes = in.readNBytes(maxBytes + 1);
      if (bytes.length > maxBytes) {
        throw new BadInputException(
            file.toString(), 0, "is larger than the limit of " + size(maxBytes));
      }
      return bytes;
    } catch (IOException failure) {
      throw new BadInputException(file.toString(), 0, reason(failure));
    }
  }

  public static String size(int bytes) {
    return bytes % (1 << 20) == 0 ? (bytes >> 20) + " MiB" : bytes + " bytes";
  }

  /** Java's commonest file exceptions carry only the file's name as their message. */
  public static String reason(IOException failure) {
    if (failure instanceof NoSuchFileException) {
      return "no such file or folder";
    }
    if (failure instanceof AccessDeniedException) {
      return "permission denied";
    }
    if (failure instanceof FileAlreadyExistsException) {
      return "a file of that name is in the way";
    }
    String reason =
        failure instanceof FileSystemException file ? file.getReason() : failure.getMessage();
    return Objects.requireNonNullElse(reason, failure.getClass().getSimpleName());
  }

  public static TextFile decode(String name, byte[] bytes) {
    Charset charset = unicodeForm(bytes);
    CharBuffer chars = CharBuffer.allocate(bytes.length);
    boolean damaged = charset.newDecoder().decode(ByteBuffer.wrap(bytes), chars, true).isError();
    TextFile file = of(name, chars.flip().toString());
    if (damaged) {
      // Valid accents beside a stray byte mean damaged UTF-8, which Windows-1252 would garble.
      String lenient = new String(bytes, UTF_8);
      long strays = lenient.chars().filter(c -> c == 0xfffd).count();
      if (!charset.equals(UTF_8)
          || lenient.chars().filter(c -> c > 0x7f).count() >= 2 * strays
          || startsWith(bytes, 0xef, 0xbb, 0xbf)) {
        throw file.error(file.lineAt(file.text.length()), "is not valid " + charset + " text");
      }
      file = new TextFile(name, new String(bytes, WINDOWS_1252), true);
    }
    if (startsWith(bytes, 'P', 'K', 3, 4) || startsWith(bytes, 0xd0, 0xcf, 0x11, 0xe0)) {
      throw file.error(0, "is a workbook or an archive; save it as plain text, such as CSV");
    }
    int nul = file.text.indexOf('\0');
    if (nul >= 0) {
      throw file.error(file.lineAt(nul), "holds binary data, not text");
    }
    return file;
  }

  private static Charset unicodeForm(byte[] bytes) {
    if (startsWith(bytes, 0xff, 0xfe, 0, 0)) {
      return Charset.forName("UTF-32LE");
    }
    if (startsWith(bytes, 0, 0, 0xfe, 0xff)) {
      return Charset.forName("UTF-32BE");
    }
    // Without a mark, UTF-16 shows in the zero half of every ASCII character.
    int sniffed = Math.min(bytes.length, SNIFFED_BYTES);
    int oddZerosOverEven = 0;
    for (int i = 0; i < sniffed; i++) {
      if (bytes[i] == 0) {
        oddZerosOverEven += i % 2 == 1 ? 1 : -1;
      }
    }
    if (startsWith(bytes, 0xff, 0xfe) || oddZerosOverEven > sniffed / 8) {
      return UTF_16LE;
    }
    return startsWith(bytes, 0xfe, 0xff) || -oddZerosOverEven > sniffed / 8 ? UTF_16BE : UTF_8;
  }

  private static boolean startsWith(byte[] bytes, int... prefix) {
    for (int i = 0; i < prefix.length; i++) {
      if (i >= bytes.length || bytes[i] != (byte) prefix[i]) {
        return false;
      }
    }
    return true;
  }

  public int lineAt(int offset) {
    return 1 + (int) text.chars().limit(offset).filter(c -> c == '\n').count();
  }

  public BadInputException error(int line, String cause) {
    return new BadInputException(name, line, cause);
  }
}
