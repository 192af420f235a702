package org.ringlet.sim.input;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * How to recognise the header of one kind of table.
 *
 * @param required a line is the header if it has all the headings of one of these sets
 * @param lone a heading that is enough alone, above rows in which the pattern is found
 */
public record Layout(
    List<Heading> headings, List<Set<Heading>> required, Map<Heading, Pattern> lone) {

  Optional<Heading> heading(String text) {
    return Heading.find(text, headings);
  }
}
