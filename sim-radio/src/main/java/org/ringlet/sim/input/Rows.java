package org.ringlet.sim.input;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.dataformat.csv.CsvFactory;
import com.fasterxml.jackson.dataformat.csv.CsvParser;
import com.fasterxml.jackson.dataformat.csv.CsvSchema;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.ringlet.node.text.TextFile;

/** Splits delimited text into cells, leaving out empty rows and trailing empty cells. */
public final class Rows {
  static final int MAX_ROWS = 2_000_000;
  static final int MAX_COLUMNS = 1_000;

  private static final CsvFactory CSV = new CsvFactory().enable(CsvParser.Feature.TRIM_SPACES);

  public record Row(int line, List<String> cells) {
    public String cell(int index) {
      return index >= 0 && index < cells.size() ? cells.get(index) : "";
    }

    boolean isComment() {
      return cell(0).startsWith("#");
    }
  }

  private Rows() {}

  /** A space as the delimiter stands for any run of blanks. */
  static void split(TextFile file, char delimiter, Consumer<Row> sink) {
    String text =
        delimiter == ' '
            ? file.text().replaceAll("\\h+", " ").replace("\n ", "\n").replaceFirst("^ ", "")
            : file.text();
    int line = 1;
    int rows = 0;
    try (JsonParser parser = CSV.createParser(text)) {
      CsvSchema schema = CsvSchema.emptySchema().withColumnSeparator(delimiter);
      // A table that is drawn in a terminal quotes nothing, so a quote there is part of a name.
      parser.setSchema(delimiter == '│' ? schema.withoutQuoteChar() : schema);
      while (parser.nextToken() == JsonToken.START_ARRAY) {
        List<String> cells = new ArrayList<>();
        int lines = 1;
        while (parser.nextToken() == JsonToken.VALUE_STRING) {
          String cell = parser.getText();
          lines += cell.indexOf('\n') < 0 ? 0 : (int) cell.chars().filter(c -> c == '\n').count();
          cells.add(cell.replace('\u00a0', ' ').strip());
          if (cells.size() > MAX_COLUMNS) {
            throw file.error(line, "has more columns than the limit of " + MAX_COLUMNS);
          }
        }
        while (!cells.isEmpty() && cells.get(cells.size() - 1).isEmpty()) {
          cells.remove(cells.size() - 1);
        }
        if (++rows > MAX_ROWS) {
          throw file.error(line, "has more rows than the limit of " + MAX_ROWS);
        }
        if (!cells.isEmpty()) {
          sink.accept(new Row(line, cells));
        }
        line += lines;
      }
    } catch (StreamConstraintsException endless) {
      throw file.error(line, "has a cell of millions of characters; is a quote not closed?");
    } catch (IOException malformed) {
      throw file.error(line, "a quoted cell is not closed, or text follows its closing quote");
    }
  }
}
