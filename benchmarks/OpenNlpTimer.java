import java.io.BufferedReader;
import java.io.File;
import java.io.InputStreamReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import opennlp.tools.parser.Parse;
import opennlp.tools.parser.Parser;
import opennlp.tools.parser.ParserFactory;
import opennlp.tools.parser.ParserModel;
import opennlp.tools.util.Span;

/**
 * Arguments: a parser model, a beam size, a file with one tokenised sentence a line, and optionally a file
 * for the trees. Each line on standard input asks for one pass; the answer is the seconds that it took.
 */
public class OpenNlpTimer {
    static Parse unparsed(String sentence) {
        Parse parse = new Parse(sentence, new Span(0, sentence.length()), "INC", 0, 0);
        int start = 0, index = 0;
        for (String token : sentence.split(" ")) {
            parse.insert(new Parse(sentence, new Span(start, start + token.length()), "TK", 0, index++));
            start += token.length() + 1;
        }
        return parse;
    }

    public static void main(String[] arguments) throws Exception {
        ParserModel model = new ParserModel(new File(arguments[0]));
        Parser parser = ParserFactory.create(model, Integer.parseInt(arguments[1]), 0.95);
        List<String> sentences = Files.readAllLines(Path.of(arguments[2]));
        BufferedReader requests = new BufferedReader(new InputStreamReader(System.in));
        List<Parse[]> parses = new ArrayList<>();
        while (requests.readLine() != null) {
            parses.clear();
            long started = System.nanoTime();
            for (String sentence : sentences) {
                Parse[] best = parser.parse(unparsed(sentence), 1);
                if (arguments.length > 3) parses.add(best);
            }
            System.out.println((System.nanoTime() - started) / 1e9);
        }
        if (arguments.length > 3) {
            StringBuffer trees = new StringBuffer();
            for (Parse[] best : parses) {
                if (best.length > 0) best[0].show(trees);
                trees.append(best.length > 0 ? "\n" : "(TOP)\n");
            }
            Files.writeString(Path.of(arguments[3]), trees);
        }
    }
}
