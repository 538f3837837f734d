using System;
using System.IO;
using System.Linq;
using System.Reflection;
using System.Runtime.InteropServices;
using Mote.Native;

namespace Mote.Tests
{
    static class LayoutTests
    {
        public static void Run()
        {
            StructsMatchRust();
            SerializedTests.Run();
            Marshal.PrelinkAll(typeof(Api));
            Check.That(Library.Problem == null, Library.Problem);
            Check.That(Library.Diagnose(Api.MOTE_ABI_VERSION + 1, KernelChecksums.Of).Contains("another version"));
            Check.That(Library.Diagnose(Api.MOTE_ABI_VERSION, name => 1).Contains("another version"));
        }

        /// <summary>Rust asserts the same table as it compiles.</summary>
        static void StructsMatchRust()
        {
            string[][] rows = File.ReadAllLines(Path.Combine(Program.Checkout, "ffi/src/layout/table.rs"))
                .Where(line => line.EndsWith(";"))
                .Select(line => line.Split(" :;".ToCharArray(), StringSplitOptions.RemoveEmptyEntries))
                .ToArray();
            Type[] structs = typeof(Api).Assembly.GetTypes()
                .Where(type => type.IsValueType && !type.IsEnum && !type.IsNested && type.FullName.StartsWith("Mote.Native.Mote"))
                .ToArray();
            Check.That(rows.Length == structs.Length && rows.Length > 40);
            foreach (string[] row in rows)
            {
                Type type = structs.Single(one => new[] { "", "Handle", "Struct" }.Any(suffix => one.Name == row[0] + suffix));
                Check.That(Marshal.SizeOf(type) == int.Parse(row[1]), row[0]);
                Check.That(type.GetFields(BindingFlags.Public | BindingFlags.Instance).Length == row.Length / 2 - 1, row[0]);
                for (int i = 2; i < row.Length; i += 2)
                    Check.That((int)Marshal.OffsetOf(type, row[i]) == int.Parse(row[i + 1]), row[0] + "." + row[i]);
            }
        }
    }
}
