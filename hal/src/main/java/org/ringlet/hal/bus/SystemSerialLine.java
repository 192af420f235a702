package org.ringlet.hal.bus;

import com.fazecast.jSerialComm.SerialPort;
import com.fazecast.jSerialComm.SerialPortInvalidPortException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A serial port through jSerialComm. */
final class SystemSerialLine implements SerialLine {
  private static final int READ_TIMEOUT_MS = 100;

  private final Path device;
  private final SerialPort port;

  private SystemSerialLine(Path device, SerialPort port) {
    this.device = device;
    this.port = port;
  }

  static SerialLine open(Path device, int baud) throws IOException {
    if (!Files.exists(device)) {
      throw new IOException(
          "there is no " + device + ": plug it in, or look in /dev/serial/by-id for its name");
    }
    if (!Files.isWritable(device)) {
      throw new IOException("cannot open " + device + ": add this user to the group dialout");
    }
    SerialPort port;
    try {
      port = SerialPort.getCommPort(device.toRealPath().toString());
    } catch (SerialPortInvalidPortException | LinkageError e) {
      throw new IOException("cannot open " + device + ": " + e.getMessage(), e);
    }
    port.setComPortParameters(baud, 8, SerialPort.ONE_STOP_BIT, SerialPort.NO_PARITY);
    port.setComPortTimeouts(SerialPort.TIMEOUT_READ_SEMI_BLOCKING, READ_TIMEOUT_MS, 0);
    if (!port.openPort()) {
      throw new IOException(
          "cannot open %s (error %d): it is no serial port, or another program holds it"
              .formatted(device, port.getLastErrorCode()));
    }
    return new SystemSerialLine(device, port);
  }

  @Override
  public int read(byte[] buffer) throws IOException {
    int count = port.readBytes(buffer, buffer.length);
    // A port that has hung up can also read as empty, at once and for ever.
    if (count < 0 || (count == 0 && port.bytesAvailable() < 0)) {
      throw unplugged();
    }
    return count;
  }

  @Override
  public void write(byte[] bytes) throws IOException {
    for (int done = 0; done < bytes.length; ) {
      int count = port.writeBytes(bytes, bytes.length - done, done);
      if (count <= 0) {
        throw unplugged();
      }
      done += count;
    }
  }

  @Override
  public void close() {
    port.closePort();
  }

  private IOException unplugged() {
    return new IOException(device + " has been unplugged");
  }
}
