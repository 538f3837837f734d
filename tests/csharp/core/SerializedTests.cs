using System;
using System.Collections.Generic;
using System.Globalization;
using System.IO;
using System.Text.RegularExpressions;
using Mote.Native;

namespace Mote.Tests
{
    /// <summary>A field that an old scene lacks keeps its initialiser, so that must be the library's default.</summary>
    static unsafe class SerializedTests
    {
        static readonly Dictionary<string, string> InBytes = new Dictionary<string, string>
        {
            { "cpuMemoryMb", "cpu_memory_bytes" },
            { "gpuMemoryMb", "gpu_memory_bytes" },
            { "uploadMbPerFrame", "upload_bytes_per_frame" },
        };

        public static void Run()
        {
            MatchCollection settings = Fields("MoteRenderSettings.cs", @"\w+");
            Check.That(settings.Count >= 20);
            foreach (Match field in settings)
                Compare(field, Defaults.Settings());
            Compare(Fields("Physics/MoteStaticBody.cs", "simplify")[0], Defaults.StaticOptions());
            Compare(Fields("Physics/MoteRigidBody.cs", "maxParts")[0], Defaults.RigidOptions());

            using (var text = new Utf8())
            {
                MoteImportOptionsStruct ours = new MoteImportOptions().ToNative(text), theirs;
                Library.Check(Api.mote_default_import_options(&theirs, ours.size));
                ours.reader_options = null;
                Check.That(Bytes.AreEqual(&ours, &theirs, (int)ours.size), "The import options differ.");
            }

            string meta = File.ReadAllText(Path.Combine(Program.Checkout, "tests/released/before-units/feet.las.meta"));
            Check.That(MoteImportOptions.PredateUnits(meta));
            Check.That(!MoteImportOptions.PredateUnits(meta + "    declaredUnits: 1") && !MoteImportOptions.PredateUnits("guid: 0"));
        }

        /// <summary>From the source, since a component cannot be made without Unity.</summary>
        static MatchCollection Fields(string file, string name) =>
            Regex.Matches(File.ReadAllText(Path.Combine(Program.Checkout, "unity-package/Runtime", file)), @"public \w+ (" + name + @")(?: = (.+))?;");

        static void Compare(Match field, object defaults)
        {
            string name = field.Groups[1].Value, given = field.Groups[2].Value;
            bool isMb = InBytes.ContainsKey(name);
            object wanted = defaults.GetType().GetField(isMb ? InBytes[name] : Regex.Replace(name, "[A-Z]", "_$0").ToLowerInvariant()).GetValue(defaults);
            if (wanted is Enum)
            {
                Check.That(given == wanted.GetType().Name + "." + wanted, name + " should be " + wanted);
                return;
            }
            double value = given == "" ? 0 : given == "true" ? 1 : double.Parse(given.TrimEnd('f'), CultureInfo.InvariantCulture);
            Check.That((float)(isMb ? value * (1 << 20) : value) == Convert.ToSingle(wanted), name + " should be " + wanted);
        }
    }
}
