package org.ringlet.hal.bus;

import com.sun.jna.LastErrorException;
import com.sun.jna.Library;
import com.sun.jna.Memory;
import com.sun.jna.Native;
import com.sun.jna.NativeLong;
import com.sun.jna.Pointer;
import java.io.IOException;
import java.nio.file.Path;

/**
 * The kernel's SPI device, for 32-bit systems. Pi4J 2.8 declares the request of {@code ioctl} as 64
 * bits wide, which there shifts every argument.
 */
final class Spidev implements Board.Spi {
  private static final int O_RDWR = 2;

  // From linux/spi/spidev.h. The layout of spi_ioc_transfer is the same at either word size.
  private static final int SPI_IOC_WR_MODE = 0x40016b01;
  private static final int SPI_IOC_MESSAGE_1 = 0x40206b00;
  private static final int TX_BUF_OFFSET = 0;
  private static final int RX_BUF_OFFSET = 8;
  private static final int LEN_OFFSET = 16;
  private static final int SPEED_HZ_OFFSET = 20;
  private static final int BITS_PER_WORD_OFFSET = 26;
  private static final int TRANSFER_BYTES = 32;

  interface LibC extends Library {
    int open(String path, int flags) throws LastErrorException;

    int ioctl(int fd, NativeLong request, Pointer argument) throws LastErrorException;

    int close(int fd);
  }

  private final LibC libc;
  private final Path device;
  private final int speedHz;
  private int fd = -1;

  private Spidev(LibC libc, Path device, int speedHz) {
    this.libc = libc;
    this.device = device;
    this.speedHz = speedHz;
  }

  /** Throws {@link LastErrorException} if the kernel refuses. */
  static Spidev open(Path device, int speedHz) {
    Spidev spi = new Spidev(Native.load("c", LibC.class), device, speedHz);
    try (Memory mode = new Memory(1)) {
      spi.fd = spi.libc.open(device.toString(), O_RDWR);
      mode.clear(); // Mode 0, most significant bit first.
      spi.libc.ioctl(spi.fd, new NativeLong(SPI_IOC_WR_MODE), mode);
      return spi;
    } catch (LastErrorException e) {
      spi.close();
      throw e;
    }
  }

  @Override
  public synchronized byte[] transfer(byte[] bytes) throws IOException {
    // The bytes follow the structure, and the answer replaces them.
    try (Memory message = new Memory((long) TRANSFER_BYTES + bytes.length)) {
      long address = Pointer.nativeValue(message) + TRANSFER_BYTES;
      // An address in the upper half of 32 bits must not be sign-extended.
      long buffer = Native.POINTER_SIZE == Integer.BYTES ? address & 0xffff_ffffL : address;
      message.clear();
      message.setLong(TX_BUF_OFFSET, buffer);
      message.setLong(RX_BUF_OFFSET, buffer);
      message.setInt(LEN_OFFSET, bytes.length);
      message.setInt(SPEED_HZ_OFFSET, speedHz);
      message.setByte(BITS_PER_WORD_OFFSET, (byte) Byte.SIZE);
      message.write(TRANSFER_BYTES, bytes, 0, bytes.length);
      libc.ioctl(fd, new NativeLong(SPI_IOC_MESSAGE_1), message);
      return message.getByteArray(TRANSFER_BYTES, bytes.length);
    } catch (LastErrorException e) {
      throw new IOException("a transfer on " + device + " failed: " + e.getMessage(), e);
    }
  }

  @Override
  public synchronized void close() {
    if (fd >= 0) {
      libc.close(fd);
      fd = -1;
    }
  }
}
