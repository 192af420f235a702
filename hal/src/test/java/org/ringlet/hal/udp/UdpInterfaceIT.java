package org.ringlet.hal.udp;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.ringlet.hal.Shell.run;

import java.io.IOException;
import java.io.Writer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.FutureTask;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.ringlet.hal.Await;

/** Three namespaces: a and b share a bridge in the hub, and a second link joins the hub to b. */
class UdpInterfaceIT {
  private final String prefix = "ringlet-udp" + ProcessHandle.current().pid() + "-";
  private final List<String> namespaces = new ArrayList<>();
  private final List<Process> processes = new ArrayList<>();

  private record Probe(Writer input, BlockingQueue<String> output) {
    void tell(String line) throws IOException {
      input.write(line + "\n");
      input.flush();
    }

    void expect(String line) throws InterruptedException {
      assertEquals(line, output.poll(2L * Await.DEADLINE_S, TimeUnit.SECONDS));
    }

    void await(String counter) throws Exception {
      tell(counter);
      expect(counter);
    }
  }

  @AfterEach
  void removeTheNetwork() throws Exception {
    for (Process process : processes) {
      process.destroyForcibly().waitFor();
    }
    for (String namespace : namespaces) {
      run("ip netns delete " + namespace);
    }
  }

  @ParameterizedTest
  @EnumSource(UdpSettings.Addressing.class)
  void eachRadioHearsItsOwnLinkAndOutlivesItsInterface(UdpSettings.Addressing addressing)
      throws Exception {
    for (String host : List.of("hub", "a", "b")) {
      run("ip netns add " + prefix + host);
      namespaces.add(prefix + host);
      run("ip netns exec " + prefix + host + " sysctl -qw net.ipv6.conf.default.accept_dad=0");
    }
    ip("hub", "link add shared type bridge mcast_snooping 0");
    for (String host : List.of("a", "b")) {
      ip("hub", "link add to-" + host + " type veth peer name shared netns " + prefix + host);
      ip("hub", "link set to-" + host + " master shared up");
    }
    raise("shared", "10.0.1.", "hub", "a", "b");
    addDirectLink();
    Probe hub = probe("hub", addressing + " shared direct");
    Probe a = probe("a", addressing + " shared");
    Probe b = probe("b", addressing + " shared direct");
    for (Probe probe : List.of(hub, a, b)) {
      probe.expect("ready");
    }

    // Lines come in order, so a frame heard twice, by its sender or on the wrong link fails the
    // next step.
    a.tell("shared -1 hello");
    hub.expect("shared 0 hello");
    b.expect("shared 0 hello");
    b.tell("shared 0 private");
    a.expect("shared 0 private");
    b.tell("direct -1 aside");
    hub.expect("direct 0 aside");
    hub.tell("direct 0 answer");
    b.expect("direct 0 answer");

    ip("hub", "link delete direct");
    hub.await("direct interface_losses");
    b.await("direct interface_losses");
    addDirectLink();
    hub.await("direct recoveries");
    b.await("direct recoveries");
    b.tell("direct 0 again");
    hub.expect("direct 0 again");
  }

  private void addDirectLink() throws Exception {
    ip(
        "hub",
        "link add direct address 02:00:00:00:00:01 type veth peer name direct address 02:00:00:00:00:02 netns "
            + prefix
            + "b");
    raise("direct", "10.0.2.", "hub", "b");
  }

  private void raise(String link, String subnet, String... hosts) throws Exception {
    for (int i = 0; i < hosts.length; i++) {
      ip(hosts[i], "address add " + subnet + (i + 1) + "/24 dev " + link);
      ip(hosts[i], "link set " + link + " up");
    }
    for (String host : hosts) {
      Await.until(
          () -> link + " of " + host,
          () -> ip(host, "address show -tentative dev " + link).matches("(?s).*state UP.*fe80.*"));
    }
  }

  private Probe probe(String host, String arguments) throws IOException {
    List<String> command =
        new ArrayList<>(
            List.of(
                "ip",
                "netns",
                "exec",
                prefix + host,
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-cp",
                System.getProperty("java.class.path"),
                UdpProbe.class.getName()));
    command.addAll(List.of(arguments.split(" ", -1)));
    Process process =
        new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.INHERIT).start();
    processes.add(process);
    BlockingQueue<String> lines = new LinkedBlockingQueue<>();
    new Thread(new FutureTask<>(() -> process.inputReader().lines().forEach(lines::add), null))
        .start();
    return new Probe(process.outputWriter(), lines);
  }

  private String ip(String host, String arguments) throws Exception {
    return run("ip -n " + prefix + host + " " + arguments);
  }
}
