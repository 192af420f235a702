package org.ringlet.node.provision;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.cli.TopLevelCommand;
import org.ringlet.node.config.Names.Member;
import org.ringlet.node.config.NodeFolder;
import org.ringlet.node.text.BadInputException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "provision",
    description = "Create or extend a network, with a ready folder for each board.",
    sortOptions = false)
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
public final class ProvisionCommand implements TopLevelCommand, Callable<Integer> {
  @Spec private CommandSpec spec;

  @Parameters(paramLabel = "DIR", description = "The network's folder.")
  private Path directory;

  @Option(
      names = "--gateway",
      paramLabel = "NAME",
      split = ",",
      description = "Add a gateway. May be repeated.")
  private List<String> gateways = new ArrayList<>();

  @Option(
      names = "--node",
      paramLabel = "NAME",
      split = ",",
      description = "Add a node. May be repeated.")
  private List<String> nodes = new ArrayList<>();

  @Option(
      names = "--plan",
      paramLabel = "FILE",
      description =
          "Add the nodes of a plan from 'ringlet sim plan', with their positions and LoRa settings.")
  private @Nullable Path planFile;

  @Option(
      names = "--network",
      paramLabel = "NAME",
      description = "The name in MQTT topics. Default: that of DIR.")
  private @Nullable String name;

  @Mixin private RadioPlan radios;

  @Option(
      names = "--desk-port",
      paramLabel = "N",
      description =
          "The first of a new desk network's "
              + RadioPlan.DESK_PORTS
              + " UDP ports. Default: drawn at random.")
  private @Nullable Integer deskPort;

  @Mixin private NodeTemplate template;

  @Option(
      names = "--rotate-key",
      paramLabel = "PHASE",
      description = "Move to a new key: add, then switch, then retire.")
  private @Nullable Rotation phase;

  @Option(
      names = "--upgrade",
      description = "Give an older network its owner's key, and each node an identity.")
  private boolean upgrade;

  @Override
  public Integer call() throws IOException {
    Map<String, Boolean> wanted = new LinkedHashMap<>();
    PlanFile plan = planFile == null ? null : new PlanFile(planFile);
    if (plan != null) {
      wanted.putAll(plan.nodes());
      radios.follow(plan.lora());
      template.separatePorts();
    }
    gateways.forEach(gateway -> want(wanted, gateway, true));
    nodes.forEach(node -> want(wanted, node, false));
    if (Stream.of(!wanted.isEmpty(), phase != null, upgrade).filter(given -> given).count() != 1) {
      throw new BadInputException(
          "give either --gateway NAME and --node NAME, or --plan FILE, or --upgrade, or --rotate-key");
    }
    Network network = new Network(directory, Optional.ofNullable(name), new SecureRandom());
    PrintWriter out = spec.commandLine().getOut();
    if (upgrade) {
      reportUpgrade(network.upgrade(), out);
    } else if (phase == null) {
      if (deskPort != null) {
        network.useDeskPortsFrom(deskPort);
      }
      List<Member> added = network.add(wanted, radios, template);
      report(network, wanted, added, out);
      if (plan != null) {
        plan.finish(directory, added, out);
        radios.departureFromPlan().filter(text -> !added.isEmpty()).ifPresent(out::println);
      }
    } else {
      Rotation next = network.rotate(phase);
      List<String> absent = network.absent().stream().map(Member::name).toList();
      out.printf(
          "Wrote %s in %s. Copy it to each board and restart the node, one by one.%n",
          NodeFolder.KEYS, absent.isEmpty() ? "each node's folder" : "the folders that are here");
      if (!absent.isEmpty()) {
        out.printf(
            "NOT WRITTEN for %s: no folder here. Copy %s to those boards too, or they will be cut off.%n",
            String.join(", ", absent), directory.resolve(NodeFolder.KEYS));
      }
      out.println(
          next == Rotation.ADD
              ? "Then the old key opens nothing."
              : "Only when every board has it, go on with --rotate-key " + next.label() + ".");
    }
    return 0;
  }

  private void reportUpgrade(List<Member> upgraded, PrintWriter out) {
    if (upgraded.isEmpty()) {
      out.println("Every node has its identity already.");
      return;
    }
    upgraded.forEach(
        node -> out.println("  " + directory.resolve(node.name()).resolve(NodeFolder.IDENTITY)));
    out.printf(
        "Bring each board its %s, the gateways first, and restart it. The mesh works meanwhile.%n",
        NodeFolder.IDENTITY);
    remindOfOwner(out);
  }

  private void remindOfOwner(PrintWriter out) {
    out.printf(
        "Back up %s, and put it on no board: only it can shut out a stolen one.%n",
        directory.resolve(OwnerFile.NAME));
  }

  private static void want(Map<String, Boolean> wanted, String node, boolean gateway) {
    if (wanted.put(Network.checked(node), gateway) != null) {
      throw new BadInputException("the name " + node + " is given twice");
    }
  }

  private void report(
      Network network, Map<String, Boolean> wanted, List<Member> added, PrintWriter out) {
    out.printf("Network %s has %s nodes.%n", network.name(), network.members().size());
    for (Member node : network.members()) {
      if (wanted.containsKey(node.name())) {
        out.printf(
            "  %-7s  %s  %s%s%n",
            node.gateway() ? "gateway" : "node",
            node.address(),
            directory.resolve(node.name()),
            added.contains(node) ? "" : " (was there already; unchanged)");
      }
    }
    if (added.isEmpty()) {
      return;
    }
    if (!network.hasOwner()) {
      out.println(
          "This network's nodes have no identities, so any can pose as another; see --upgrade.");
    } else if (added.size() == network.members().size()) {
      remindOfOwner(out);
    }
    if (radios.isDesk()) {
      out.println(
          "These talk over loopback, for a desk test; for boards, see --radio. Start each:");
      for (Member node : added) {
        out.printf(
            "  ringlet %s --config %s%n",
            node.gateway() ? "gateway" : "node",
            directory.resolve(node.name()).resolve(NodeFolder.CONFIG));
      }
      if (template.leavesPortsAlike()
          && Network.gatewaysAmong(added) > 0
          && Network.gatewaysAmong(network.members()) > 1) {
        out.printf(
            "Gateways on one machine need different ports. In each further gateway's %s, add the tables%n"
                + "[http], [mqtt] and [coap], each with a line such as: port = 0 (any free one).%n",
            NodeFolder.CONFIG);
      }
    } else {
      out.println("Copy each folder to the boot partition of its board's SD card.");
    }
    if (network.members().stream().anyMatch(node -> node.gateway() && !added.contains(node))) {
      out.printf(
          "For the new names, copy %s from each gateway's folder to its /etc/ringlet, and restart it.%n",
          Network.laterNames(added));
    }
  }
}
