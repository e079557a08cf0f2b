// Prints a line for each rule of FLAVOUR that a file breaks. Java runs this source as it is:
//   java -cp JARS Verapdf.java FLAVOUR[,FLAVOUR...] FILE...

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.TreeSet;
import org.verapdf.gf.foundry.VeraGreenfieldFoundryProvider;
import org.verapdf.pdfa.Foundries;
import org.verapdf.pdfa.flavours.PDFAFlavour;
import org.verapdf.pdfa.results.TestAssertion;

class Verapdf {
    public static void main(String[] arguments) throws Exception {
        VeraGreenfieldFoundryProvider.initialise();
        for (String name : arguments[0].split(",")) {
            for (String file : List.of(arguments).subList(1, arguments.length)) {
                for (String rule : brokenRules(Path.of(file), PDFAFlavour.byFlavourId(name))) {
                    System.out.printf("%s: %s, clause %s%n", Path.of(file).getFileName(), name, rule);
                }
            }
        }
    }

    static TreeSet<String> brokenRules(Path file, PDFAFlavour flavour) throws Exception {
        var foundry = Foundries.defaultInstance();
        var rules = new TreeSet<String>();
        try (var input = Files.newInputStream(file); var parser = foundry.createParser(input, flavour)) {
            for (TestAssertion failed : foundry.createValidator(flavour, false).validate(parser).getTestAssertions()) {
                rules.add(failed.getRuleId().getClause() + ": " + failed.getMessage().replaceAll("\\s+", " "));
            }
        }
        return rules;
    }
}
