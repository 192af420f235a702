package org.ringlet.node.daemon;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.ringlet.node.daemon.Desk.assertHas;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.hal.Await;

class GroupAndCopyCommandsIT {
  @TempDir Path directory;

  @Test
  void filesGoBothWaysAndAGroupAnswers() throws Exception {
    try (Desk desk = new Desk(directory, "--gateway gw --node a")) {
      Files.writeString(
          desk.config("a"), "groups = ['valves']\n" + Files.readString(desk.config("a")));
      desk.append("a", "\n[copy]\nfolder = 'files'\nmax_size = '50 kB'\n");
      RunningNode gateway = desk.start("gw");
      RunningNode node = desk.start("a");
      Desk.reach(gateway, node);
      Await.until(
          "the trees",
          () ->
              node.mesh().state().widest().flowBps() > 0
                  && node.mesh().state().groups().get(0).parent().isPresent());
      assertHas(desk.ask("a", "status").out(), "valves: member, through gw");
      assertHas(desk.ask("a", "status --json").out(), "\"member_of\":\"valves\"");

      Path back = directory.resolve("back");
      for (String text : List.of("line\n".repeat(10_000), "")) {
        Path file = Files.writeString(directory.resolve("log"), text);
        assertHas(desk.ask("gw", "copy " + file + " a:").out(), "copied " + text.length());
        assertEquals(text, Files.readString(directory.resolve("a/files/log")));
        assertEquals(0, desk.ask("gw", "copy a:log " + back).status());
        assertEquals(text, Files.readString(back));
      }
      Files.writeString(back, "kept");
      assertHas(desk.ask("gw", "copy --rate 900M a:log " + back).err(), "bit/s are available");
      assertEquals(1, desk.ask("gw", "copy a:../node.toml " + back).status());
      assertEquals("kept", Files.readString(back));
      assertEquals(2, desk.ask("gw", "copy --rate fast a:log " + back).status());
      assertEquals(2, desk.ask("gw", "copy a:log gw:log").status());

      Desk.Result group = desk.ask("gw", "group valves get /info");
      assertHas(group.out(), "2.05 {\"name\":\"a\"");
      assertEquals(0, group.status());
    }
  }
}
