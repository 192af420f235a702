package org.ringlet.node.core.link;

/** The numbers of the {@linkplain Advertiser#section sections} of a beacon. 7 is still free. */
public final class Sections {
  public static final int PATHS = 0;
  public static final int ELECTION = 1;
  public static final int DAG = 2;
  public static final int WIDEST_TREE = 3;
  public static final int SLOWEST_RADIO = 4;
  public static final int REVOCATION = 5;
  public static final int CHANGES = 6;

  private Sections() {}
}
