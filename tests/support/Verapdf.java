// Reads a flavour and a file's path, each on a line, and answers with a line for each rule that the file breaks and
// then an empty line. It goes on until its input ends. Java runs this source as it is: java -cp JARS Verapdf.java

import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.TreeSet;
import org.verapdf.gf.foundry.VeraGreenfieldFoundryProvider;
import org.verapdf.pdfa.Foundries;
import org.verapdf.pdfa.flavours.PDFAFlavour;
import org.verapdf.pdfa.results.TestAssertion;

class Verapdf {
    public static void main(String[] arguments) throws Exception {
        VeraGreenfieldFoundryProvider.initialise();
        var questions = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        for (String flavour = questions.readLine(); flavour != null; flavour = questions.readLine()) {
            brokenRules(Path.of(questions.readLine()), PDFAFlavour.byFlavourId(flavour)).forEach(System.out::println);
            System.out.println();
        }
    }

    static TreeSet<String> brokenRules(Path file, PDFAFlavour flavour) throws Exception {
        var foundry = Foundries.defaultInstance();
        var rules = new TreeSet<String>();
        try (var input = Files.newInputStream(file); var parser = foundry.createParser(input, flavour)) {
            for (TestAssertion failed : foundry.createValidator(flavour, false).validate(parser).getTestAssertions()) {
                rules.add(failed.getRuleId().getClause() + ": " + failed.getMessage().replaceAll("\\s+", " "));
            }
        } catch (org.verapdf.core.VeraPDFException unreadable) {
            rules.add("none: the file cannot be read");
        }
        return rules;
    }
}
