package org.ringlet.hal.udp;

import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.ringlet.hal.Inbox;
import org.ringlet.hal.Radio;

/**
 * Radios on the interfaces named after the addressing. Each line of input is {@code INTERFACE
 * STATION TEXT} to send, or {@code INTERFACE COUNTER} to await; each frame heard is printed alike.
 */
public final class UdpProbe {
  private UdpProbe() {}

  public static void main(String[] args) throws Exception {
    Map<String, Radio> radios = new HashMap<>();
    for (String name : List.of(args).subList(1, args.length)) {
      Radio radio =
          new UdpRadio(
              new UdpSettings.OnInterface(
                  name,
                  UdpSettings.DEFAULT_PORT,
                  UdpSettings.Addressing.valueOf(args[0]),
                  UdpSettings.DEFAULT_RATE_BPS));
      radio.start(
          (frame, reception) ->
              System.out.println(
                  name
                      + " "
                      + reception.station()
                      + " "
                      + new String(frame, StandardCharsets.UTF_8)));
      radios.put(name, radio);
    }
    System.out.println("ready");
    BufferedReader input =
        new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String line = input.readLine(); line != null; line = input.readLine()) {
      String[] words = line.split(" ", -1);
      Radio radio = radios.get(words[0]);
      if (words.length == 3) {
        radio.transmit(words[2].getBytes(StandardCharsets.UTF_8), Integer.parseInt(words[1]), true);
      } else {
        Inbox.awaitCount(radio, words[1], 1);
        System.out.println(line);
      }
    }
  }
}
