package org.ringlet.gateway.mqtt;

import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.NodeState;
import org.ringlet.node.core.report.Report;
import org.ringlet.node.core.report.TreeReport;
import org.ringlet.node.core.wire.MalformedException;

/** A node's place in the widest tree and the group trees, and what is reserved on its links. */
public record Trees(Widest widest, List<Reservation> reservations, List<Group> groups) {
  private static final int MAX_ENTRIES = 128;

  /** The root has no flow of its own. */
  public record Widest(boolean root, @Nullable Long flowBps, @Nullable Address parent) {}

  public record Reservation(Address address, long reservedBps) {}

  /** Only members know a group's name. */
  public record Group(
      String id, @Nullable String memberOf, boolean connected, @Nullable Address parent) {
    public Group {
      Json.requireText(id, 8, "group");
      Json.require(memberOf == null || memberOf.length() <= 128, "member_of");
    }
  }

  public Trees {
    Json.require(widest != null, "widest");
    Json.requireList(reservations, MAX_ENTRIES, "reservations");
    Json.requireList(groups, MAX_ENTRIES, "groups");
  }

  /** Null if the report has none that can be read; the rest of it is still of use. */
  static @Nullable Trees of(Report report) {
    byte[] bytes = report.extensions().get(TreeReport.EXTENSION);
    try {
      return bytes == null ? null : of(TreeReport.parse(bytes));
    } catch (MalformedException e) {
      return null;
    }
  }

  private static Trees of(TreeReport report) {
    NodeState.Widest widest = report.widest();
    return new Trees(
        new Widest(
            widest.root(), widest.root() ? null : widest.flowBps(), widest.parent().orElse(null)),
        report.reservedBps().entrySet().stream()
            .map(each -> new Reservation(each.getKey(), each.getValue()))
            .toList(),
        report.groups().stream()
            .map(
                each ->
                    new Group(
                        "%08x".formatted(each.id()),
                        each.memberOf().orElse(null),
                        each.connected(),
                        each.parent().orElse(null)))
            .toList());
  }

  public List<String> memberships() {
    return groups.stream().map(Group::memberOf).filter(Objects::nonNull).toList();
  }
}
