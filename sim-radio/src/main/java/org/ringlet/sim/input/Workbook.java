package org.ringlet.sim.input;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Numbers;
import org.ringlet.node.text.Spelling;
import org.ringlet.node.text.TextFile;

/** An xlsx workbook. A sheet becomes tab-separated text, in which line N is the sheet's row N. */
final class Workbook {
  private static final String FOLDER = "xl/";
  private static final String INDEX = FOLDER + "workbook.xml";
  private static final String RELATIONS = FOLDER + "_rels/workbook.xml.rels";
  private static final int MAX_SHEETS = 256;

  /** Spreadsheets show 15 digits, and store 9.4797 as 9.479699999999999. */
  private static final MathContext SHOWN_DIGITS = new MathContext(15);

  private static final Pattern CELL = Pattern.compile("([A-Z]{1,3})\\d+");

  private Workbook() {}

  static boolean isIn(Archive archive) {
    return archive.names().contains(INDEX);
  }

  static InputFile read(Archive archive, Layout layout) {
    Map<String, String> parts = new HashMap<>();
    List<String> strings = new ArrayList<>();
    TimeStyles times = new TimeStyles();
    for (Map<String, String> relation : attributesOf("Relationship", archive.text(RELATIONS))) {
      String target = relation.getOrDefault("Target", "");
      String part = target.startsWith("/") ? target.substring(1) : FOLDER + target;
      parts.put(relation.getOrDefault("Id", ""), part);
      if (relation.getOrDefault("Type", "").endsWith("/sharedStrings")) {
        Xml.walk(archive.text(part), new SharedStrings(strings));
      } else if (relation.getOrDefault("Type", "").endsWith("/styles")) {
        Xml.walk(archive.text(part), times);
      }
    }
    List<Map<String, String>> sheets = attributesOf("sheet", archive.text(INDEX));
    if (sheets.size() > MAX_SHEETS) {
      throw archive.error("has more sheets than the limit of " + MAX_SHEETS);
    }
    sheets.removeIf(sheet -> !sheet.getOrDefault("state", "visible").equals("visible"));
    List<String> titles =
        sheets.stream().map(sheet -> Spelling.quote(sheet.getOrDefault("name", ""))).toList();
    InputFile firstFilled = null;
    int leftChars = InputFile.MAX_BYTES;
    for (int i = 0; i < sheets.size(); i++) {
      Sheet sheet =
          new Sheet(archive.name() + ", sheet " + titles.get(i), strings, times, leftChars);
      Xml.walk(archive.text(parts.getOrDefault(sheets.get(i).get("id"), "")), sheet);
      leftChars -= sheet.text.length();
      List<String> others = new ArrayList<>(titles);
      others.remove(i);
      InputFile read =
          new InputFile(
              TextFile.of(sheet.name, sheet.text.toString()),
              others.isEmpty()
                  ? List.of()
                  : List.of("only this sheet is read, and not " + String.join(", ", others)));
      if (Header.find(read.text(), layout).isPresent()) {
        return read;
      }
      if (firstFilled == null && !read.text().text().isBlank()) {
        firstFilled = read;
      }
    }
    if (firstFilled == null) {
      throw archive.error("is a workbook with nothing on its visible sheets");
    }
    return firstFilled;
  }

  private static List<Map<String, String>> attributesOf(String element, TextFile part) {
    List<Map<String, String>> found = new ArrayList<>();
    Xml.walk(
        part,
        new Xml.Visitor() {
          @Override
          public void onStart(int line, String name, Map<String, String> attributes) {
            if (name.equals(element)) {
              found.add(attributes);
            }
          }

          @Override
          public void onEnd(String name, String text) {}
        });
    return found;
  }

  /** Joins the runs of a formatted string, without the guides to their pronunciation. */
  private abstract static class Strings implements Xml.Visitor {
    private final StringBuilder runs = new StringBuilder();
    private boolean inGuide;

    @Override
    public void onStart(int line, String name, Map<String, String> attributes) {
      inGuide |= name.equals("rPh");
    }

    @Override
    public void onEnd(String name, String text) {
      inGuide &= !name.equals("rPh");
      if (!inGuide && (name.equals("t") || name.equals("v"))) {
        runs.append(text);
      }
    }

    String take() {
      String joined = runs.toString();
      runs.setLength(0);
      return joined;
    }
  }

  private static final class SharedStrings extends Strings {
    private final List<String> strings;

    SharedStrings(List<String> strings) {
      this.strings = strings;
    }

    @Override
    public void onEnd(String name, String text) {
      super.onEnd(name, text);
      if (name.equals("si")) {
        strings.add(take());
      }
    }
  }

  private static final class Sheet extends Strings {
    private final String name;
    private final List<String> strings;
    private final TimeStyles times;
    private final int maxChars;
    private final StringBuilder text = new StringBuilder();
    private int row;
    private int column;
    private int writtenRow = 1;
    private int writtenColumn = 1;
    private String type = "";
    private String style = "";

    Sheet(String name, List<String> strings, TimeStyles times, int maxChars) {
      this.times = times;
      this.name = name;
      this.strings = strings;
      this.maxChars = maxChars;
    }

    @Override
    public void onStart(int line, String element, Map<String, String> attributes) {
      super.onStart(line, element, attributes);
      String reference = attributes.getOrDefault("r", "");
      if (element.equals("row")) {
        row = reference.matches("\\d{1,7}") ? Integer.parseInt(reference) : row + 1;
        column = 0;
      } else if (element.equals("c")) {
        Matcher cell = CELL.matcher(reference);
        column =
            cell.matches()
                ? cell.group(1).chars().reduce(0, (sum, letter) -> 26 * sum + letter - 'A' + 1)
                : column + 1;
        type = attributes.getOrDefault("t", "n");
        style = attributes.getOrDefault("s", "0");
      }
    }

    @Override
    public void onEnd(String element, String content) {
      super.onEnd(element, content);
      if (element.equals("c")) {
        String stored = take();
        if (!stored.isBlank()) {
          write(shown(stored.strip()));
        }
      }
    }

    private String shown(String stored) {
      if (type.equals("s")) {
        if (!stored.matches("\\d{1,9}") || Integer.parseInt(stored) >= strings.size()) {
          throw new BadInputException(name, row, "a cell refers to a text that the workbook lacks");
        }
        return strings.get(Integer.parseInt(stored));
      }
      OptionalDouble number = type.equals("n") ? Numbers.parse(stored) : OptionalDouble.empty();
      if (number.isPresent() && times.showsTime(style)) {
        return TimeStyles.format(number.getAsDouble());
      }
      return number.isEmpty()
          ? stored
          : Numbers.format(
              BigDecimal.valueOf(number.getAsDouble()).round(SHOWN_DIGITS).doubleValue());
    }

    private void write(String cell) {
      if (row > writtenRow) {
        text.append("\n".repeat(row - writtenRow));
        writtenRow = row;
        writtenColumn = 1;
      } else if (row < writtenRow || (column <= writtenColumn && !text.isEmpty())) {
        throw new BadInputException(name, row, "has its cells out of order; save it again");
      }
      text.append("\t".repeat(column - writtenColumn));
      writtenColumn = column;
      text.append('"').append(cell.replaceAll("[\\r\\n]+", " ").replace("\"", "\"\"")).append('"');
      if (text.length() > maxChars) {
        throw new BadInputException(name, row, InputFile.UNZIPS_TOO_LARGE);
      }
    }
  }
}
