using System.Collections.Generic;
using System.IO;
using System.Text.RegularExpressions;
using Mote.Native;

namespace Mote.Tests
{
    /// <summary>The text of one of the package's compute shaders, and the rules of Unity that Vulkan does not check.</summary>
    sealed class KernelSource
    {
        readonly string name;
        readonly Dictionary<int, bool> isStructured = new Dictionary<int, bool>();

        public KernelSource(string kernel)
        {
            name = kernel;
            string folder = Path.Combine(Program.Checkout, "unity-package/Shaders/Resources/Mote/Kernels");
            string hlsl = Regex.Replace(
                File.ReadAllText(Path.Combine(folder, name + ".compute")),
                "#include \"(.+)\"",
                include => File.ReadAllText(Path.Combine(folder, include.Groups[1].Value)));
            ReadBindings(hlsl);
            // HLSLcc, which makes Unity's Metal and GLSL, can mistranslate each of these.
            Check.That(!hlsl.Contains(".Interlocked"), name + " has an atomic on a raw buffer.");
            Check.That(!Regex.IsMatch(hlsl, @"\bstruct \w+ \{[^}]*\bbool[234]? "), name + " has a bool in a struct.");
            Check.That(!Regex.IsMatch(hlsl, @"(?<!Words\[at) >> (?!MOTE_ZERO)"), name + " has a shift that FXC may make a bit field.");
        }

        /// <summary>Each buffer must be made as the shader declares it.</summary>
        public void CheckKinds(int[] buffers)
        {
            foreach (KeyValuePair<int, bool> binding in isStructured)
                Check.That(KernelBuffers.IsStructured(buffers[binding.Key]) == binding.Value, $"Binding {binding.Key} of {name} is of the wrong kind.");
        }

        /// <summary>Unity binds by name where the tests bind by register, so the two must agree.</summary>
        void ReadBindings(string hlsl)
        {
            MatchCollection found = Regex.Matches(hlsl, @"(\S+) (\w+) MOTE_REGISTER\([btu](\d)\)(?: \{ uint4 (\w+))?");
            Check.That(found.Count >= 3);
            foreach (Match match in found)
            {
                int binding = int.Parse(match.Groups[3].Value);
                if (binding == PlanPlayer.BindingNames.Length)
                {
                    Check.That(match.Groups[4].Value == PlanPlayer.ConstantsName);
                    continue;
                }
                Check.That(match.Groups[2].Value == PlanPlayer.BindingNames[binding]);
                isStructured[binding] = match.Groups[1].Value.Contains("Structured");
            }
        }
    }
}
