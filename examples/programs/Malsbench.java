import java.io.BufferedInputStream;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * The malsbench adapter for Java: version 1 of the protocol in docs/programs.md.
 *
 * <p>The first call after the run has ended exits the program. It is under the MIT licence, so copy
 * it into your project.
 */
public final class Malsbench {
    public final int dim;
    public final long maxEvals;
    /** From 1 to 2^31 - 2, and another one for each run. */
    public final long seed;
    public final double[] lower;
    public final double[] upper;
    /** Such as f4-d50-run3, for naming your own files. */
    public final String name = System.getenv("MALSBENCH_NAME");
    /** So far. */
    public long evaluations = 0;
    /** So far. */
    public double bestError = Double.POSITIVE_INFINITY;

    private final OutputStream requests;
    private final InputStream replies;

    /** Connects to malsbench, and learns the problem of this run. */
    public Malsbench() {
        if (System.getenv("MALSBENCH_REQUESTS") == null) {
            throw new IllegalStateException("Start this with: malsbench run --program NAME=COMMAND");
        }
        try {
            requests = new FileOutputStream(System.getenv("MALSBENCH_REQUESTS"));
            replies = new BufferedInputStream(new FileInputStream(System.getenv("MALSBENCH_REPLIES")));
        } catch (IOException error) {
            throw new UncheckedIOException(error);
        }
        send(room(1).putDouble(1));
        double[] head = receive(3);
        dim = (int) head[0];
        maxEvals = (long) head[1];
        seed = (long) head[2];
        lower = receive(dim);
        upper = receive(dim);
    }

    /** Returns the error at one point. */
    public double evaluate(double[] x) {
        return evaluate(new double[][] {x})[0];
    }

    /** Returns the error at each of the points. */
    public synchronized double[] evaluate(double[][] points) {
        if (points.length == 0) {
            return new double[0];
        }
        ByteBuffer request = room(1 + points.length * dim).putDouble(points.length);
        for (double[] point : points) {
            if (point.length != dim) {
                throw new IllegalArgumentException("A point has " + dim + " numbers.");
            }
            for (double coordinate : point) {
                request.putDouble(coordinate);
            }
        }
        send(request);
        double[] errors = receive((int) receive(1)[0]);
        if (errors.length < points.length) {
            System.exit(0); // the run is over
        }
        evaluations += errors.length;
        for (double error : errors) {
            bestError = Math.min(bestError, error);
        }
        return errors;
    }

    /** Says which variables were found to interact. They count from 0. */
    public synchronized void noteGroups(int[][] groups) {
        int count = groups.length;
        for (int[] group : groups) {
            count += group.length;
        }
        ByteBuffer message = room(2 + count).putDouble(-1).putDouble(count);
        for (int[] group : groups) {
            message.putDouble(group.length);
            for (int variable : group) {
                message.putDouble(variable);
            }
        }
        send(message);
    }

    private static ByteBuffer room(int numbers) {
        return ByteBuffer.allocate(Double.BYTES * numbers).order(ByteOrder.LITTLE_ENDIAN);
    }

    private void send(ByteBuffer message) {
        try {
            requests.write(message.array());
        } catch (IOException error) {
            throw new UncheckedIOException(error);
        }
    }

    private double[] receive(int count) {
        ByteBuffer message = room(count);
        try {
            if (replies.readNBytes(message.array(), 0, message.capacity()) < message.capacity()) {
                throw new IOException("malsbench has closed the connection.");
            }
        } catch (IOException error) {
            throw new UncheckedIOException(error);
        }
        double[] numbers = new double[count];
        message.asDoubleBuffer().get(numbers);
        return numbers;
    }
}
