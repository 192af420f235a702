package org.ringlet.hal.bus;

import com.pi4j.library.gpiod.internal.GpioDContext;
import com.pi4j.library.gpiod.internal.GpioLine;
import com.pi4j.library.gpiod.internal.GpioLineEvent;
import com.pi4j.library.gpiod.internal.LineEvent;
import com.pi4j.library.gpiod.internal.LineRequestFlag;
import java.util.concurrent.Semaphore;
import org.ringlet.hal.Threads;
import org.tinylog.Logger;

/**
 * An input through Pi4J's binding of libgpiod, with a listening thread of our own. That of Pi4J
 * 2.8's {@code DigitalInput} ends at once if it starts before its future has been stored.
 */
final class InputLine {
  private static final long CHECK_CLOSED_NS = 50_000_000;

  private final GpioDContext gpio = GpioDContext.getInstance();
  private final String id;
  private final GpioLine line;

  /** The listening thread holds this, since the line must not be released under it. */
  private final Semaphore unwatched = new Semaphore(1);

  private volatile boolean closed;

  InputLine(String id, int pin, Board.Pull pull) {
    this.id = id;
    LineRequestFlag bias =
        switch (pull) {
          case NONE -> LineRequestFlag.BIAS_DISABLE;
          case UP -> LineRequestFlag.BIAS_PULL_UP;
          case DOWN -> LineRequestFlag.BIAS_PULL_DOWN;
        };
    line = gpio.getOrOpenLine(pin);
    line.requestBothEdgeEventsFlags(id, bias.getVal());
  }

  boolean isHigh() {
    return line.getValue() != 0;
  }

  void onRise(Runnable listener) {
    if (!unwatched.tryAcquire()) {
      throw new IllegalStateException(id + " has a listener already, or is closed");
    }
    Threads.daemon(id + " edges", () -> watch(listener)).start();
  }

  private void watch(Runnable listener) {
    GpioLineEvent event = gpio.openLineEvent();
    try {
      while (!closed) {
        if (line.eventWait(CHECK_CLOSED_NS)
            && line.eventRead(event).getType() == LineEvent.RISING_EDGE) {
          listener.run();
        }
      }
    } catch (RuntimeException e) {
      Logger.warn("{} reports no more edges until it is claimed again: {}", id, e.getMessage());
    } finally {
      gpio.closeLineEvent(event);
      unwatched.release();
    }
  }

  void close() {
    if (!closed) {
      closed = true;
      unwatched.acquireUninterruptibly();
      gpio.closeLine(line);
    }
  }
}
