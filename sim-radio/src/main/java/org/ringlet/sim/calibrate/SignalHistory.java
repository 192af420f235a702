package org.ringlet.sim.calibrate;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.regex.Pattern;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.node.config.Names;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.text.Spelling;
import org.ringlet.sim.calibrate.Sample.End;
import org.ringlet.sim.input.Rows.Row;
import org.ringlet.sim.input.Table;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Scenarios;
import org.ringlet.sim.topology.SignalLevel;
import org.ringlet.sim.topology.Site;

/** A gateway's signal.csv. Each pair of nodes is one sample: the median of its rows. */
final class SignalHistory {
  private static final Pattern ADDRESS = Pattern.compile("\\p{XDigit}{8}");

  private record Heard(Row row, double lossDb, double cutOffDb) {}

  private final Measurements log;
  private final Table table;
  private final Scenario scenario;
  private final Setup.Radio radio;
  private final Map<String, Site> sites = new HashMap<>();

  private SignalHistory(Measurements log, Scenario scenario) {
    this.log = log;
    this.table = log.table;
    this.scenario = scenario;
    LoraSettings lora = Objects.requireNonNullElseGet(scenario.lora(), Scenarios::defaultLora);
    this.radio = log.setup.radio(lora.powerDbm(), lora.antennaGainDbi(), lora.modulation());
  }

  static void read(Measurements log) {
    Scenario scenario = log.setup.sites();
    if (scenario == null) {
      throw log.error(
          0,
          "is a gateway's signal history, which has no distances; give the nodes' places with --positions");
    }
    new SignalHistory(log, scenario).read();
  }

  private void read() {
    log.warn(
        "is read as measured with %s. It has only the links that the mesh uses, so the fit may be too hopeful"
            .formatted(radio.describe()));
    findSites();
    findTheGateway();
    String unplaced = "";
    Map<Set<Site>, List<Heard>> pairs = new LinkedHashMap<>();
    for (Row row : table.rows()) {
      Site node = sites.get(key(table.text(row, Field.ADDRESS)));
      Site neighbour = sites.get(key(table.text(row, Field.NEIGHBOUR)));
      OptionalDouble levelDbm = log.levelDbm(row, table.smallNumber(row, Field.RSSI), radio);
      if (node == null || neighbour == null) {
        if (unplaced.isEmpty()) {
          unplaced = Spelling.quote(table.text(row, node == null ? Field.NAME : Field.NEIGHBOUR));
        }
        log.leaveOut(
            row,
            "an end has no position, such as "
                + unplaced
                + "; the gateway's /api/topology has all that it knows");
      } else if (levelDbm.isEmpty() || node.distanceM(neighbour) < 1) {
        log.leaveOut(row, "no signal, or no distance");
      } else {
        pairs
            .computeIfAbsent(Set.of(node, neighbour), pair -> new ArrayList<>())
            .add(heard(row, levelDbm.getAsDouble()));
      }
    }
    pairs.forEach(this::add);
  }

  /** While the SNR is on its scale, the margin tells the radio's true limit. */
  private Heard heard(Row row, double levelDbm) {
    Double snrDb = table.smallNumber(row, Field.SNR);
    Double marginDb = table.smallNumber(row, Field.MARGIN);
    double lossDb = radio.lossDb(levelDbm);
    boolean told = snrDb != null && marginDb != null && snrDb < SignalLevel.LINEAR_SNR_DB;
    return new Heard(row, lossDb, told && marginDb != null ? lossDb + marginDb : Double.NaN);
  }

  private void add(Set<Site> pair, List<Heard> rows) {
    List<Site> ends = pair.stream().sorted(Comparator.comparing(Site::name)).toList();
    rows.sort(Comparator.comparingDouble(Heard::lossDb));
    Heard median = rows.get(rows.size() / 2);
    double cutOffDb = Double.isNaN(median.cutOffDb) ? radio.maxLossDb() : median.cutOffDb;
    log.add(
        median.row,
        new Sample(
            ends.get(0).distanceM(ends.get(1)),
            median.lossDb,
            Sample.Kind.EXACT,
            Math.max(cutOffDb, median.lossDb),
            end(ends.get(0)),
            end(ends.get(1))));
  }

  /** By name, by label, and by the address that the history gives to either. */
  private void findSites() {
    List<Site> placed =
        scenario.topology().nodes().stream().filter(site -> site.position() != null).toList();
    placed.forEach(site -> sites.put(key(site.name()), site));
    for (Site site : placed) {
      if (site.label() != null) {
        sites.putIfAbsent(key(site.label()), site);
      }
    }
    for (Row row : table.rows()) {
      Site site = sites.get(key(table.text(row, Field.NAME)));
      if (site != null) {
        sites.putIfAbsent(key(table.text(row, Field.ADDRESS)), site);
      }
    }
  }

  /** A gateway sends through nobody, so no row gives its name. Its address shows what it is. */
  private void findTheGateway() {
    List<String> unnamed =
        table.rows().stream()
            .map(row -> key(table.text(row, Field.NEIGHBOUR)))
            .filter(ADDRESS.asMatchPredicate())
            .filter(address -> Addresses.isOfGateway(HexFormat.fromHexDigits(address)))
            .distinct()
            .toList();
    if (unnamed.size() == 1 && scenario.gateways().size() == 1) {
      sites.computeIfAbsent(unnamed.get(0), address -> sites.get(key(scenario.gateways().get(0))));
    }
  }

  /** Provisioning a plan turns "Top field" into Top-field. */
  private static String key(String name) {
    return Names.nearestName(name).toLowerCase(Locale.ROOT);
  }

  private End end(Site site) {
    double usualM =
        log.setup.heightsM().isEmpty()
            ? scenario.propagation().antennaHeightM()
            : log.setup.senderHeightM();
    return new End(site.latLon(), Objects.requireNonNullElse(site.antennaHeightM(), usualM));
  }
}
