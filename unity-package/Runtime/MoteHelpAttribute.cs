using System;
using System.Diagnostics;
using System.IO;
using UnityEngine;

namespace Mote
{
    /// <summary>Has an inspector's help button open a page of the manual that came with the package.</summary>
    [Conditional("UNITY_EDITOR"), AttributeUsage(AttributeTargets.Class)]
    internal sealed class MoteHelpAttribute : HelpURLAttribute
    {
        public MoteHelpAttribute(string page) : base(AddressOf(page))
        {
        }

        static string AddressOf(string page)
        {
            // Unity makes this call find a package wherever it is installed.
            string manual = Path.Combine(Path.GetFullPath(MotePackage.Folder.TrimEnd('/')), "Documentation~");
            string file = Path.Combine(manual, page);
            return new Uri(File.Exists(file) ? file : Path.Combine(manual, "index.md")).AbsoluteUri;
        }
    }
}
