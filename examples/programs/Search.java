/**
 * Moves one variable at a time, and turns its step round and shrinks it after a failure.
 *
 * <pre>
 * javac *.java
 * malsbench run --program 'mine=java Search {shrink=0.5}' --dim 50
 * </pre>
 */
public class Search {
    public static void main(String[] arguments) {
        double shrink = arguments.length > 0 ? Double.parseDouble(arguments[0]) : 0.5;
        Malsbench problem = new Malsbench();
        double[] x = new double[problem.dim];
        double[] step = new double[problem.dim];
        long random = problem.seed;
        for (int i = 0; i < problem.dim; i++) {
            random = random * 48271 % 2147483647; // as C++'s minstd_rand, for the same results
            double width = problem.upper[i] - problem.lower[i];
            x[i] = problem.lower[i] + width * (random / 2147483647.0);
            step[i] = width / 4;
        }
        double best = problem.evaluate(x);
        while (true) { // the adapter ends the program when the run is over
            for (int i = 0; i < problem.dim; i++) {
                double before = x[i];
                x[i] = Math.min(Math.max(before + step[i], problem.lower[i]), problem.upper[i]);
                double error = problem.evaluate(x);
                if (error < best) {
                    best = error;
                } else {
                    x[i] = before;
                    step[i] *= -shrink;
                }
            }
        }
    }
}
