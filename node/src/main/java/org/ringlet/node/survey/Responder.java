package org.ringlet.node.survey;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Predicate;
import org.ringlet.hal.lora.LoraSettings;

/** The end that stays put. It answers each probe once, and tells which earlier ones it heard. */
final class Responder {
  private static final int MAX_WALKS = 64;

  private static final class Walk {
    int lastProbe = -1;
    int heard;
    int answered;
  }

  private final LoraSettings lora;
  private final Predicate<Message> send;
  private final Map<Integer, Walk> walks = new LinkedHashMap<>();

  Responder(LoraSettings lora, Predicate<Message> send) {
    this.lora = lora;
    this.send = send;
  }

  void onMessage(Transceiver.Heard heard) {
    Message probe = heard.message();
    if (probe.isAnswer()) {
      return;
    }
    Walk walk = walks.computeIfAbsent(probe.run(), run -> new Walk());
    if (walks.size() > MAX_WALKS) {
      walks.remove(walks.keySet().iterator().next());
    }
    long step = (long) probe.probe() - walk.lastProbe;
    if (step <= 0) {
      return; // A recording, played again.
    }
    walk.lastProbe = probe.probe();
    walk.heard = shift(walk.heard, step) | 1;
    walk.answered = shift(walk.answered, step);
    Message answer =
        new Message(
            true,
            heard.from(),
            probe.run(),
            probe.probe(),
            lora.powerDbm(),
            lora.antennaGainDbi(),
            walk.heard,
            walk.answered,
            heard.reception().rssiDbm(),
            heard.reception().snrDb());
    if (send.test(answer)) {
      walk.answered |= 1;
    }
  }

  private static int shift(int history, long step) {
    return step < Message.HISTORY ? history << step : 0;
  }
}
