using System.CommandLine;
using System.CommandLine.Parsing;

namespace Sketch.Aot;

/// <summary>Turns mistakes on the command line into one line each.</summary>
internal static class Usage
{
    public static string Explain(ParseResult parsed)
    {
        RejectUnknownOptions(parsed);
        if (parsed.CommandResult.Command is RootCommand root)
        {
            string cause = parsed.UnmatchedTokens.Count > 0
                ? $"unknown command '{parsed.UnmatchedTokens[0]}'"
                : "no command";
            return $"{cause}; use one of {string.Join(", ", root.Subcommands.Select(command => command.Name))}";
        }

        ParseError error = parsed.Errors[0];
        string message = error.SymbolResult is ArgumentResult { Parent: CommandResult, Tokens.Count: 0 } missing
            ? $"{missing.Argument.Name} is missing"
            : string.Join(' ', error.Message.Split(['\n', '\t'], StringSplitOptions.RemoveEmptyEntries)).TrimEnd('.');
        return $"{message}; {SeeHelp(parsed)}";
    }

    /// <summary>The parser would take a misspelt option for a file name or a key.</summary>
    public static void RejectUnknownOptions(ParseResult parsed)
    {
        IEnumerable<Token> positional =
            parsed.CommandResult.Children.OfType<ArgumentResult>().SelectMany(a => a.Tokens);
        foreach (Token token in parsed.Tokens.TakeWhile(token => token.Type != TokenType.DoubleDash))
        {
            bool stray = parsed.UnmatchedTokens.Contains(token.Value)
                || positional.Any(other => ReferenceEquals(other, token));
            if (token.Value is ['-', '-' or (>= 'a' and <= 'z') or (>= 'A' and <= 'Z'), ..] && stray)
                throw Failure.BadUsage($"unknown option '{token.Value}'; {SeeHelp(parsed)}");
        }
    }

    private static string SeeHelp(ParseResult parsed) => parsed.CommandResult.Command is RootCommand
        ? "see 'sketch --help'"
        : $"see 'sketch {parsed.CommandResult.Command.Name} --help'";
}
