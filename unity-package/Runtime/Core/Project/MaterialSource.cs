using System;
using System.Linq;
using System.Text.RegularExpressions;

namespace Mote.Project
{
    /// <summary>A .moteshader: a ShaderLab Properties block if it has any, and then HLSL that defines MoteShade.</summary>
    internal sealed class MaterialSource
    {
        const string Comments = @"//[^\n]*|/\*.*?\*/";

        readonly string file;
        readonly int codeLine = 1;

        /// <summary>Throws a FormatException that says what is wrong.</summary>
        public MaterialSource(string path, string text)
        {
            file = path;
            Code = text.Replace("\r\n", "\n");
            // The same length, so that a place in one is the same place in the other.
            string bare = Regex.Replace(Code, Comments + "|\"[^\"\n]*\"", found => new string(' ', found.Length), RegexOptions.Singleline);
            IsTransparent = Regex.IsMatch(bare, @"#\s*define\s+MOTE_TRANSPARENT\b");
            if (!Regex.IsMatch(bare, @"\bvoid\s+MoteShade\s*\("))
                throw new FormatException(file + " does not shade anything. Add `void MoteShade(inout MoteMaterial material) { }`.");
            if (!Regex.IsMatch(bare, @"^\s*Properties\b"))
                return;
            // A texture's default value has braces of its own.
            Match block = Regex.Match(bare, @"^\s*Properties\s*\{((?>[^{}]+|\{[^{}]*\})*)\}");
            if (!block.Success)
                throw new FormatException(file + " has a Properties block that does not end. Add its closing brace.");
            Properties = Code.Substring(block.Groups[1].Index, block.Groups[1].Length);
            codeLine += Code.Take(block.Length).Count(letter => letter == '\n');
            Code = Code.Substring(block.Length);
        }

        public string Properties { get; } = "";

        public string Code { get; }

        public bool IsTransparent { get; }

        /// <summary>A copy of Composite.shader that has these properties, and this code in every pass.</summary>
        public string Wrap(string composite, string name, string includeFolder)
        {
            string shader = composite.Replace("Hidden/Mote/Composite", "Mote/" + name);
            if (IsTransparent)
                shader = shader.Replace("\"Geometry+450\"", "\"Transparent\"");
            shader = new Regex(@"\bProperties\s*\{").Replace(shader, start => start.Value + Properties, 1);
            return Regex.Replace(shader, "#include \"\\.\\./\\.\\./(\\w+\\.hlsl)\"", include =>
                $"#define MOTE_OWN_MATERIAL\n#include \"{includeFolder}{include.Groups[1].Value}\"\n#line {codeLine} \"{file}\"\n{Code}\n");
        }
    }
}
