//! JUnit XML, for a CI server.

use crate::mutants::Fate;
use crate::rules::Rule;
use crate::verdict::Check;

impl Check {
    /// JUnit XML with a test case for each rule and each mutant. One that is waived, or could not be judged, is skipped.
    pub fn junit_xml(&self) -> String {
        let fates = self.mutants.as_deref().unwrap_or_default();
        let all = Rule::ALL.iter().map(|&rule| self.status(rule)).chain(fates.iter().map(|fate| self.status_of(fate)));
        let count = |statuses: &[&str]| all.clone().filter(|status| statuses.contains(status)).count();
        let counts = format!(
            "tests=\"{}\" failures=\"{}\" errors=\"0\" skipped=\"{}\"",
            Rule::ALL.len() + fates.len(),
            count(&["error"]),
            count(&["waived", "skipped"])
        );
        let waivers = self.waivers.iter().map(|waiver| {
            format!(
                "      <property name=\"waiver of {}\" value=\"{}\"/>\n",
                escaped(&waiver.scope()),
                escaped(&waiver.reason)
            )
        });
        let (waivers, name) = (waivers.collect::<String>(), escaped(&self.name));
        let cases: String = Rule::ALL
            .iter()
            .map(|&rule| self.test_case(rule))
            .chain(fates.iter().map(|fate| self.mutant_case(fate)))
            .collect();
        format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n  <testsuite name=\"{name}\" {counts}>\n    \
             <properties>\n      <property name=\"format_version\" value=\"1\"/>\n{waivers}    </properties>\n\
             {cases}  </testsuite>\n</testsuites>\n"
        )
    }

    fn mutant_case(&self, fate: &Fate) -> String {
        let remedy = fate.finding().map(|finding| escaped(&finding.remedy)).unwrap_or_default();
        let body = match self.status_of(fate) {
            "caught" => format!("<system-out>caught by {}</system-out>", self.caught_by(fate)),
            "waived" => "<skipped message=\"waived\"/>".to_owned(),
            _ => format!("<failure type=\"mutant\" message=\"the check still passes\">{remedy}</failure>"),
        };
        let [class, name] = [&self.name, &fate.mutant.name()].map(|text| escaped(text));
        format!("    <testcase classname=\"{class}.mutants\" name=\"{name}\">{body}</testcase>\n")
    }

    fn test_case(&self, rule: Rule) -> String {
        let all = escaped(&self.findings_of(rule).map(|finding| format!("{finding}\n")).collect::<String>());
        let gravest = self.findings_of(rule).next();
        let headline = gravest.map(|it| escaped(it.waiver.as_ref().unwrap_or(&it.message))).unwrap_or_default();
        let body = match self.status(rule) {
            "error" => format!("<failure type=\"{}\" message=\"{headline}\">{all}</failure>", rule.name()),
            "warning" => format!("<system-out>{all}</system-out>"),
            "waived" => format!("<skipped message=\"waived: {headline}\"/><system-out>{all}</system-out>"),
            "skipped" => "<skipped message=\"not checked\"/>".to_owned(),
            _ => String::new(),
        };
        format!("    <testcase classname=\"{}\" name=\"{}\">{body}</testcase>\n", escaped(&self.name), rule.name())
    }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
