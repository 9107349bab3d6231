using Sketch.Recovery;

namespace Sketch;

/// <summary>Shapes for set query, Zipfian and block-sparse recovery.</summary>
/// <remarks>
/// Their theorems give orders of growth but no constants, so these sizes come from a model of the hardest inputs.
/// perf/recovery measures the failure rates at these sizes.
/// </remarks>
internal static class RecoverySizing
{
    private const int Degree = RecoveryShape.DefaultDegree;

    /// <summary>Peeling stops working near 11.4 cells a key.</summary>
    private const double CellsPerKey = 3 * Degree;

    /// <summary>
    /// The median of seven normal readings has 1.47 times the variance of their mean. The rest is margin.
    /// </summary>
    private const double MedianLoss = 2;

    /// <summary>The ways in which two keys can share three cells, which stops them both: C(7, 3)² · 3!.</summary>
    private const double WaysToJam = 7350;

    private const int ZipfianCandidatesPerKey = 9;

    public static Status For(PlanAlgorithm algorithm, in PlanGoal goal, out Plan plan)
    {
        double k = goal.Sparsity, epsilon = goal.Epsilon, square = epsilon * epsilon, theorem, lowerBound = k;
        RecoveryConfig config;
        if (algorithm == PlanAlgorithm.Zipfian)
        {
            config = Zipfian(goal);
            theorem =
                Theorem(config.Capacity, Degree / square) + SketchSizing.CountSketchTheorem(goal, config.Capacity);
            lowerBound = Planner.LowerBound(k, goal.Length, epsilon);
        }
        else if (algorithm == PlanAlgorithm.BlockSparse)
        {
            double heavy = Math.Ceiling(k / goal.BlockLength);
            double blocks = Math.Ceiling((double)goal.Length / goal.BlockLength);
            config = BlockSparse(goal, heavy, blocks);
            theorem = Theorem(k, Degree / square) + Math.Ceiling(heavy * Planner.Bits(goal) / (square * epsilon));
            lowerBound = Math.Max(k, Planner.LowerBound(heavy, blocks, epsilon));
        }
        else
        {
            bool l1 = algorithm == PlanAlgorithm.SetQueryL1;
            config = SetQuery(k, l1 ? epsilon : square, goal.Delta);
            theorem = Theorem(k, l1 ? 1 / epsilon : Degree / square);
        }

        CounterType counter = goal.Counter == CounterType.I32 ? CounterType.I64 : goal.Counter;
        Status status = RecoveryShape.Resolve(config with { Counter = counter }, out config, out int bytes);
        plan = new()
        {
            Goal = goal,
            Basis = PlanBasis.Calibrated,
            Bytes = bytes,
            Measurements = RecoveryShape.Counters(config),
            TheoremMeasurements = theorem,
            LowerBound = lowerBound,
            RecoveryConfig = config,
        };
        return status;
    }

    /// <summary>The repetitions and cells with the least product. The accuracy is ε² for ℓ2 and ε for ℓ1.</summary>
    private static RecoveryConfig SetQuery(double keys, double accuracy, double failure)
    {
        (int Repetitions, double Cells) best = (1, double.PositiveInfinity);
        for (int repetitions = 1; repetitions < RecoveryShape.MaxRepetitions; repetitions += 2)
        {
            double cells = Cells(keys, accuracy, Binomial.Chance(repetitions, Noise.Half(repetitions), failure) / 3);
            if (repetitions * cells < best.Repetitions * best.Cells)
                best = (repetitions, cells);
        }

        return new()
        {
            Capacity = Planner.Whole(keys),
            Cells = Planner.Whole(best.Cells),
            Repetitions = best.Repetitions,
        };
    }

    /// <summary>Cells at which each of the three ways for one table to fail has at most the given chance.</summary>
    private static double Cells(double keys, double accuracy, double chance)
    {
        // A tail that is spread thin makes the squared error a chi-square variable with a degree for each key.
        double surprise = -Math.Log(chance);
        double spread = MedianLoss * (keys + (2 * Math.Sqrt(keys * surprise)) + (2 * surprise)) / accuracy;

        // A tail of 1/accuracy spikes spoils the result if they hit most cells of one key with the same sign.
        double spikes = Degree / (2 * accuracy * Binomial.Chance(Degree, Noise.Half(Degree), chance / (2 * keys)));

        // Larger knots than pairs add to the chance of aborting; doubling it allows for them.
        double jams = Math.Exp(Math.Log(WaysToJam * keys * keys / chance) / 3);
        return Math.Ceiling(Math.Max(Math.Max(spread, spikes), Math.Max(jams, CellsPerKey * keys)));
    }

    /// <summary>
    /// The k largest keys are among the 9k candidates if no estimate is off by half the gap between those two ranks.
    /// The squares of the tail sum to at most k/(2α − 1) times that of key k.
    /// </summary>
    private static RecoveryConfig Zipfian(in PlanGoal goal)
    {
        double k = goal.Sparsity, halfGap = (1 - Math.Exp(-goal.Exponent * Math.Log(ZipfianCandidatesPerKey))) / 2;
        double rivals = k + (k / (((2 * goal.Exponent) - 1) * halfGap * halfGap));
        (int depth, int width) = SketchSizing.SmallestTable(rivals, goal.Delta / 2 / goal.Length, byMedian: true);
        double candidates = Math.Min(ZipfianCandidatesPerKey * k, goal.Length);
        RecoveryConfig values = SetQuery(candidates, goal.Epsilon, goal.Delta / 2);
        return values with { Kind = RecoveryKind.Zipfian, Depth = depth, Width = width };
    }

    /// <summary>
    /// With 1/ε spare candidates for each heavy block, the finder need only tell norms that differ severalfold. At
    /// 16/ε cells for each heavy block, a row confuses one that matters with an empty one about one time in five.
    /// </summary>
    private static RecoveryConfig BlockSparse(in PlanGoal goal, double heavy, double blocks)
    {
        const double Confusion = 0.2;
        const int LeastDepth = 15;
        double epsilon = Math.Min(goal.Epsilon, 1), spare = Math.Ceiling(heavy / epsilon);
        int depth = LeastDepth;
        while (depth <= Shape.MaxDepth
            && (heavy + (blocks / spare)) * Binomial.Tail(depth, Noise.Half(depth), Confusion) > goal.Delta / 2)
        {
            depth += 2;
        }

        return SetQuery(Math.Min(heavy + spare, blocks) * goal.BlockLength, epsilon, goal.Delta / 2) with
        {
            Kind = RecoveryKind.BlockSparse,
            Depth = depth,
            Width = Planner.Whole(16 * spare),
            BlockLength = goal.BlockLength,
        };
    }

    /// <summary>
    /// Degree × keys × a factor for the accuracy, and at least the 2d(d − 1)k cells that peeling is proven at.
    /// </summary>
    private static double Theorem(double keys, double factor) =>
        Math.Ceiling(Degree * keys * Math.Max(factor, 2 * (Degree - 1)));
}
