package org.ringlet.node.survey;

import java.io.PrintWriter;
import java.security.SecureRandom;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.ringlet.hal.lora.LoraSettings;

/** The end that is carried about. It sends each probe once, so that every loss shows. */
final class Walker {
  private final Transceiver radio;
  private final LoraSettings lora;
  private final int peer;
  private final Tally tally;
  private final PrintWriter out;
  private final int run = new SecureRandom().nextInt();
  private boolean slowed;

  Walker(Transceiver radio, LoraSettings lora, int peer, Tally tally, PrintWriter out) {
    this.radio = radio;
    this.lora = lora;
    this.peer = peer;
    this.tally = tally;
    this.out = out;
  }

  void walk(int count, long intervalUs, Supplier<Place> places) throws InterruptedException {
    long nextUs = radio.nowUs();
    for (int probe = 0; probe < count; ) {
      awaitTurn(nextUs);
      nextUs = radio.nowUs() + intervalUs;
      Place place = places.get();
      Message message =
          new Message(
              false,
              peer,
              run,
              probe,
              lora.powerDbm(),
              lora.antennaGainDbi(),
              0,
              0,
              Double.NaN,
              Double.NaN);
      if (radio.send(message)) {
        tally.onProbe(probe, Instant.now(), place);
        String distance =
            Double.isNaN(place.distanceM()) ? "?" : "" + Math.round(place.distanceM());
        out.printf("%4d %6s m   %s%n", probe, distance, awaitAnswer(probe).orElse("no answer"));
        probe++;
      } else {
        out.println("Not sent: the channel is busy, or the radio is being reset.");
      }
    }
  }

  private void awaitTurn(long atUs) throws InterruptedException {
    TimeUnit.MICROSECONDS.sleep(atUs - radio.nowUs());
    for (long waitUs = radio.untilProbeUs(); waitUs > 0; waitUs = radio.untilProbeUs()) {
      if (!slowed) {
        slowed = true;
        out.println("From here on the duty cycle sets the pace.");
      }
      TimeUnit.MICROSECONDS.sleep(waitUs);
    }
  }

  /** A late answer to an earlier probe is tallied too. */
  private Optional<String> awaitAnswer(int probe) throws InterruptedException {
    long untilUs = radio.nowUs() + radio.answerTimeUs();
    for (var heard = radio.receive(untilUs); heard.isPresent(); heard = radio.receive(untilUs)) {
      Message answer = heard.get().message();
      if (answer.isAnswer() && answer.run() == run && heard.get().from() == peer) {
        Optional<String> line = tally.onAnswer(answer, heard.get().reception());
        if (answer.probe() == probe) {
          return line;
        }
      }
    }
    return Optional.empty();
  }
}
