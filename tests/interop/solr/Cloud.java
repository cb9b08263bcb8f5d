import java.io.File;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Properties;
import org.apache.solr.embedded.JettyConfig;
import org.apache.solr.embedded.JettySolrRunner;
import org.apache.zookeeper.server.ServerCnxnFactory;
import org.apache.zookeeper.server.ZooKeeperServer;

/**
 * One member of a SolrCloud cluster on loopback, which prints its address once it answers. Started
 * by {@code cloud}, with a folder, and for a Solr node also ZooKeeper's address.
 */
public final class Cloud {
  private static final int TICK_MILLISECONDS = 1000;
  private static final int MOST_CONNECTIONS = 100;

  /** The session is short, so that the cluster soon notices a node that was killed. */
  private static final String SOLR_XML =
      """
      <solr>
        <int name="maxBooleanClauses">1024</int>
        <solrcloud>
          <str name="host">127.0.0.1</str>
          <int name="hostPort">${hostPort}</int>
          <str name="hostContext">solr</str>
          <str name="zkHost">${zkHost}</str>
          <int name="zkClientTimeout">10000</int>
        </solrcloud>
        <metrics enabled="false"/>
      </solr>
      """;

  public static void main(String[] args) {
    try {
      Path home = Files.createDirectories(Path.of(args[0]));
      System.out.println(args.length > 1 ? node(home, args[1]) : zooKeeper(home.toFile()));
      Thread.currentThread().join();
    } catch (Exception e) {
      System.err.println("error: a member of the cluster did not start: " + e);
      System.exit(1);
    }
  }

  private static String zooKeeper(File home) throws Exception {
    var listener =
        ServerCnxnFactory.createFactory(new InetSocketAddress("127.0.0.1", 0), MOST_CONNECTIONS);
    listener.startup(new ZooKeeperServer(home, home, TICK_MILLISECONDS));
    return "127.0.0.1:" + listener.getLocalPort();
  }

  private static String node(Path home, String zooKeeper) throws Exception {
    Files.writeString(home.resolve("solr.xml"), SOLR_XML);
    var properties = new Properties();
    properties.setProperty("zkHost", zooKeeper);
    // This runner binds to 127.0.0.1 only.
    var solr = new JettySolrRunner(home.toString(), properties, JettyConfig.builder().build());
    solr.start();
    return "http://127.0.0.1:" + solr.getLocalPort() + "/solr";
  }
}
