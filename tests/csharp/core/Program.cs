using System;
using System.Collections.Generic;
using System.IO;
using Mote.Native;

namespace Mote.Tests
{
    /// <summary>Runs the package's engine-free assembly against the real library. Usage: GROUP SCRATCH CHECKOUT.</summary>
    static class Program
    {
        public static string Scratch, Checkout;

        static void Main(string[] arguments)
        {
            Scratch = arguments[1];
            Checkout = arguments[2];
            var groups = new Dictionary<string, Action>
            {
                { "layout", LayoutTests.Run },
                { "clouds", CloudTests.Run },
                { "project", ProjectTests.Run },
                { "hlsl", HlslTests.Run },
                { "hlsl_effects", EffectTests.Run },
                { "sprites", SpriteTests.Run },
                { "no_library", ReportsAMissingLibrary },
            };
            groups[arguments[0]]();
        }

        static void ReportsAMissingLibrary()
        {
            Check.That(Library.Problem.Contains("is missing") && Library.Problem.Contains("released Mote package"));
            Check.Fails(MoteResult.Unsupported, "is missing", () => World.Create());
            Check.Fails(MoteResult.Unsupported, "is missing", () => MoteJob.Prepare("a.las", Scratch, null));
        }

        public static string InScratch(string name) => Path.Combine(Scratch, name);
    }

    static class Check
    {
        public static void That(bool holds, string what = "")
        {
            if (!holds)
                throw new Exception("A check failed. " + what);
        }

        public static void Near(double value, double wanted, double slack) => That(Math.Abs(value - wanted) <= slack, value + " is not " + wanted);

        public static void Fails(MoteResult result, string text, Action action)
        {
            try
            {
                action();
            }
            catch (MoteException error)
            {
                That(error.Result == result && error.Message.Contains(text), error.Message);
                return;
            }
            That(false, "It should have failed with " + result);
        }
    }
}
