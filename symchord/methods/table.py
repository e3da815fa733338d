"""Every method. One is imported only when it is used."""

from symchord._lazy import Lazy
from symchord.methods.drivers import FROM_ANALYSIS, FROM_CHORDS, FROM_NOTES, FROM_SOUND
from symchord.methods.method import Method

# Those that a user can name. The first of each input is its default.
METHODS = {
    method.name: method
    for method in (
        Method("learned", FROM_NOTES, Lazy("symbolic.learned.method:analyze_piece")),
        Method("tps", FROM_NOTES, Lazy("symbolic.tps:analyze_piece")),
        Method("dbn", FROM_SOUND, Lazy("audio.dbn.method:analyze_material")),
        Method("meter-hmm", FROM_SOUND, Lazy("audio.meter_hmm.method:analyze_material")),
        Method("grammar", FROM_SOUND, Lazy("audio.grammar.method:analyze_material")),
        Method("rules", FROM_SOUND, Lazy("audio.triad_rules.method:analyze_material")),
    )
}
WRITTEN = Method("written", FROM_CHORDS, Lazy("symbolic.written:analyze_written"))
STORED = Method("stored", FROM_ANALYSIS, lambda analysis: analysis)

NOTE_METHODS = tuple(name for name, method in METHODS.items() if method.driver.input == "notes")
AUDIO_METHODS = tuple(name for name, method in METHODS.items() if method.driver.input == "sound")
